"""Other names and codes for places, for files that give only one."""

from functools import cache

from epiecon.data.tables.vocabulary import fold

# ISO 3166 codes, then the names that JHU, OWID, WHO and ECDC use, and the country's own.
_COUNTRIES = """\
AR ARG Argentina; AT AUT Austria|Österreich; AU AUS Australia; BD BGD Bangladesh
BE BEL Belgium|Belgique|België; BG BGR Bulgaria; BO BOL Bolivia|Bolivia (Plurinational State of)
BR BRA Brazil|Brasil; CA CAN Canada; CH CHE Switzerland|Schweiz|Suisse; CL CHL Chile; CN CHN China
CD COD Democratic Republic of the Congo|Democratic Republic of Congo|Congo (Kinshasa)|DR Congo
CG COG Congo|Congo (Brazzaville); CI CIV Côte d'Ivoire|Côte d’Ivoire|Ivory Coast; CO COL Colombia
CV CPV Cabo Verde|Cape Verde; CY CYP Cyprus; CZ CZE Czechia|Czech Republic|Česko
DE DEU Germany|Deutschland; DK DNK Denmark|Danmark; DZ DZA Algeria; EC ECU Ecuador; EE EST Estonia
EG EGY Egypt; ES ESP Spain|España; ET ETH Ethiopia; FI FIN Finland|Suomi; FR FRA France
GB GBR United Kingdom|UK|The United Kingdom|United Kingdom of Great Britain and Northern Ireland
GH GHA Ghana; GR GRC Greece; HR HRV Croatia|Hrvatska; HU HUN Hungary|Magyarország; ID IDN Indonesia
IE IRL Ireland; IL ISR Israel; IN IND India; IQ IRQ Iraq; IR IRN Iran|Iran (Islamic Republic of)
IS ISL Iceland; IT ITA Italy|Italia; JP JPN Japan; KE KEN Kenya; LT LTU Lithuania; LV LVA Latvia
KR KOR South Korea|Korea, South|Republic of Korea|Korea, Rep.; LU LUX Luxembourg; MA MAR Morocco
LA LAO Laos|Lao People's Democratic Republic; MD MDA Moldova|Republic of Moldova; MT MLT Malta
MM MMR Myanmar|Burma; MX MEX Mexico; MY MYS Malaysia; NA NAM Namibia; NG NGA Nigeria
NL NLD Netherlands|The Netherlands|Netherlands (Kingdom of the)|Nederland; NO NOR Norway|Norge
NZ NZL New Zealand; PE PER Peru; PH PHL Philippines; PK PAK Pakistan; PL POL Poland|Polska
PT PRT Portugal; RO ROU Romania; RS SRB Serbia; RU RUS Russia|Russian Federation
SA SAU Saudi Arabia; SE SWE Sweden|Sverige; SG SGP Singapore; SI SVN Slovenia; TH THA Thailand
SK SVK Slovakia|Slovak Republic; SY SYR Syria|Syrian Arab Republic; TR TUR Turkey|Türkiye
TW TWN Taiwan; TZ TZA Tanzania|United Republic of Tanzania; UA UKR Ukraine; UY URY Uruguay
US USA United States|United States of America; VE VEN Venezuela|Venezuela (Bolivarian Republic of)
VN VNM Vietnam|Viet Nam; ZA ZAF South Africa"""

# Postal and FIPS codes.
_US_STATES = """\
AL 1 Alabama; AK 2 Alaska; AZ 4 Arizona; AR 5 Arkansas; CA 6 California; CO 8 Colorado
CT 9 Connecticut; DE 10 Delaware; DC 11 District of Columbia; FL 12 Florida; GA 13 Georgia
HI 15 Hawaii; ID 16 Idaho; IL 17 Illinois; IN 18 Indiana; IA 19 Iowa; KS 20 Kansas; KY 21 Kentucky
LA 22 Louisiana; ME 23 Maine; MD 24 Maryland; MA 25 Massachusetts; MI 26 Michigan; MN 27 Minnesota
MS 28 Mississippi; MO 29 Missouri; MT 30 Montana; NE 31 Nebraska; NV 32 Nevada; NH 33 New Hampshire
NJ 34 New Jersey; NM 35 New Mexico; NY 36 New York; NC 37 North Carolina; ND 38 North Dakota
OH 39 Ohio; OK 40 Oklahoma; OR 41 Oregon; PA 42 Pennsylvania; RI 44 Rhode Island
SC 45 South Carolina; SD 46 South Dakota; TN 47 Tennessee; TX 48 Texas; UT 49 Utah; VT 50 Vermont
VA 51 Virginia; WA 53 Washington; WV 54 West Virginia; WI 55 Wisconsin; WY 56 Wyoming
PR 72 Puerto Rico"""


@cache
def _synonyms(places: str) -> dict[str, set[str]]:
    synonyms: dict[str, set[str]] = {}
    for entry in places.replace("\n", "; ").split("; "):
        short, long, names = entry.split(" ", 2)
        group = {fold(name) for name in (short, long, *names.split("|"))}
        synonyms |= dict.fromkeys(group, group)
    return synonyms


def other_names(name: str, heading: str) -> set[str]:
    """Return the folded names that a place could have in a column with this folded heading.

    CA is Canada or California and 6 is anything, so a state's codes count only where the heading
    speaks of states, and a country's two letters only where it does not.
    """
    folded = fold(name)
    country = _synonyms(_COUNTRIES).get(folded, set())
    state = _synonyms(_US_STATES).get(folded, set())
    if "fips" in heading:
        return state
    if "state" in heading:
        return {other for other in state | country if not other.isdigit()} - {
            other for other in country - state if len(other) == 2
        }
    return country | {other for other in state if len(other) > 2 and not folded.isdigit()}
