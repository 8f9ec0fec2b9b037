"""The ages, settings and sectors that a scenario can name."""

from itertools import pairwise

AGES_FROM = (0, 5, 20, 35, 50, 65, 70, 80)
AGE_GROUPS = (
    *(f"{first}-{after - 1}" for first, after in pairwise(AGES_FROM)),
    f"{AGES_FROM[-1]}+",
)
SETTINGS = ("home", "school", "work", "community")
# Each with what it holds, and its sections of ISIC Rev. 4.
SECTORS = {
    "agriculture": "farming, forestry and fishing (ISIC A)",
    "industry": "mining, manufacturing and utilities (ISIC B to E)",
    "construction": "construction (ISIC F)",
    "retail": "shops and wholesale (ISIC G)",
    "transport": "transport and storage (ISIC H)",
    "hospitality": "hotels, restaurants and bars (ISIC I)",
    "offices": "information, finance, property and business services (ISIC J to N)",
    "health_and_government": "health, care and public administration (ISIC O and Q)",
    "education": "education (ISIC P)",
    "leisure": "arts, sport and personal services (ISIC R to T)",
}
