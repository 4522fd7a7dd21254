from typing import Literal

ToxicsRecord = Literal["air_toxics"]
