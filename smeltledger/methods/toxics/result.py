from smeltledger.methods.working import Part


class Inventory(Part, kw_only=True):
    pass
