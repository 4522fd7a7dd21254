"""Second opinions, comparisons and estimates. None of it enters the figure to file."""
