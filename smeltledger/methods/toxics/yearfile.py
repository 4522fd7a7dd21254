from smeltledger.methods.parts import Part


class AirToxics(Part, kw_only=True):
    pass
