"""Tables 3 to 6 of EPA's 2009 technical support document for lead production.

The figures are as printed. The counts of burners are not printed, and follow from the results.
"""

# Rating in mmBtu/hr, count, t CO2e.
TABLE_3 = [
    *(("5.04", 12, 25325), ("5.04", 2, 4221), ("2.84", 1, 1189), ("5.05", 1, 2115)),
    *(("10", 1, 4187), ("5.04", 2, 4221), ("5.46", 2, 4573), ("2.94", 1, 1231)),
    *(("5.88", 1, 2462), ("3.36", 1, 1407)),
]
TABLE_4 = [
    *(("32", 1, 13399), ("4", 8, 13399), ("4.25", 1, 1780)),
    *(("0.3", 1, 126), ("14", 1, 5862), ("0.07", 1, 29)),
]
# The secondary plants: capacity, process, combustion, total. Errata: the capacities of plants 8
# and 9 are printed the other way round, and plant 8's process figure as 15,715.
TABLE_5 = [
    (130000, 25538, 59966, 85503),
    *[(110000, 21609, 50740, 72349)] * 3,
    (90000, 17680, 41515, 59195),
    (88000, 17287, 40592, 57879),
    (85000, 16698, 39208, 55906),
    (80000, 15715, 36902, 52617),
    *[(75000, 14733, 34596, 49329)] * 2,
    (66000, 12965, 30444, 43409),
    (58000, 11394, 26754, 38148),
    *[(30000, 5893, 13838, 19732)] * 2,
    (24000, 4715, 11071, 15785),
    (10000, 1964, 4613, 6577),
    *[(1000, 196, 461, 658)] * 10,
]
# By threshold: plants, their percent, t CO2e, its percent. Erratum: the emissions of the first
# and third rows are printed the other way round.
TABLE_6 = {
    "1000": (17, 63, 859368, 99),
    "10000": (16, 59, 852791, 98),
    "25000": (13, 48, 797543, 92),
    "100000": (0, 0, 0, 0),
}
