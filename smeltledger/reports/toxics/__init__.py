"""The air toxics inventory as a PDF, a workbook and a CSV."""
