"""Every ordinary function that `calc` offers, called on tiny, huge and edge arguments drawn with a seed."""

import random
import re

from tests.headless.books import workbook_of

COLUMNS = {
    "A": [1e-13, 2e-13, 3e-13, 3e-13, 5e-13, 9e-13],
    "B": [2.0, 3.5, 3.5, 7.25, 11.0, 40.0],
    "C": [1e9 + 1, 1e9 + 2, 1e9 + 4, 1e9 + 4, 1e9 + 7, 1e9 + 13],
    "D": [4e-20, 1e-20, 0.0, -3e-20, 4e-20, 2e-20],
    "E": [5.0, -1.0, 0.0, 0.3, 5.0, 2.0],
    "F": [3e30, 1e30, 8e30, 2e30, 2e30, 5e30],
    "G": [3.0, "pump", None, 1.5, "Élan", 0.0],
    "H": [7.0] * 6,
    "I": [-1000.0, 300.0, 400.0, 250.0, 500.0, 20.0],
    "J": [43831.0, 43900.0, 44196.0, 44500.0, 44501.0, 45351.0],
}
"""Rows 2 to 7 of the sheet D, under their letter as a header."""
CRITERIA = [["A", "B", "G", "D"], [3e-13, ">3", "pump", 0]]
"""At D!L1."""

POOLS = {
    "x": "0 1 -1 0.5 -0.5 2.5 -2.5 7 0.1 1E-13 -1E-13 1E-300 1E-8 0.999999999 30 -30 170 700 1E6 1E15 1E300",
    "p": "0 1 0.5 0.05 0.9 0.3 1E-5 1E-13 1E-100 0.999999 -0.1 1.5",
    "n": "0 1 2 3 5 10 2.7 50 170 1000 20000 -1",
    "s": "1 2 0.5 3.5 10 1E-3 1E-13 200 50000 0 -1",
    "k": "0 1 2 3 4 7 1.9 -1",
    "r": "0.05 0.1 0.005 0 1E-13 1E-7 2 -0.02",
    "m": "1000 250.5 -1000 0 1E9 1E-13",
    "y": "1 2 5 12 30 360 0 2.5",
    "q": "2.675 1.005 -2.5 0.285 1234.5678 4.35*100 0.3/0.1 0.7 1.5E-13 -2.5E-13 1E15+0.5 1E300 0 -7",
    "u": "0.1 1 2 0.05 1E-13 -1 -0.1 0 3",
    "g": "0 1 2 -1 -3 13 14 20 1.9 400",
    "b": "TRUE FALSE",
    "z": "0 1",
    "o": "0 1 -1",
    "i": "0 1 2 3 4",
    "d": "43831 43890 43889 44255 44196 45351 45382.75 45291.99999 100 2958465",
    "h": "0 0.5 0.75 0.999999 0.3333333333 45351.25 1E-13",
    "t": '"pump" "Élan-été" "" "a_b_c" "PUMP" "12" "_" "p*" 0.1+0.2 1E-13 D!G4',
    "w": '"1.5" "1E-13" "50%" "x" "" "-3" "2020-02-29" "8:00" "25:30:10"',
    "c": '"3+4i" "1E-13-2E-13i" "-1" "i" "0" "1E+20+i" "0.5-0.25j"',
    "e": '"0" "101" "777" "1111111111" "FF" "7777777777" "" 11',
    "v": '1 0 "a" "" TRUE 1E-13 D!G4 1/0 NA()',
    "K": '3E-13 2.5E-13 0 3.5 1E9+4 4E-20 0.1+0.2 2E30 "PUMP" "p*" "élan" 100',
    "C": '3E-13 0 "=3E-13" "<>3E-13" ">2E-13" "<=1E-20" ">=3.5" "<>0" 0.1+0.2 "p*" "ÉLAN" "<>" "<>pump" ">m"',
    "R": " ".join(f"D!{letter}2:{letter}7" for letter in "ABCDEFGH"),
    "N": " ".join(f"D!{letter}2:{letter}7" for letter in "ABCDEF"),
    "L": "D!A2:A12 D!G2:G12 D!L2:L12 D!Z2:Z12",
    "S": "D!A2:A7 D!B2:B7 D!C2:C7",
    "T": "D!A2:C7 D!B2:E7 D!C2:D7",
    "Q": "D!L1:L2 D!M1:M2 D!N1:N2 D!O1:O2 D!L1:M2",
    "M": "D!A2:B3 D!B2:C3 D!D2:E3 D!E2:F3",
    "f": '"0" "0.00" "0.0%" "0.00E+00" "#,##0" "000" "0.000000000000000"',
}
CALLS = """
x: ABS ACOS ACOSH ACOT ACOTH ASIN ASINH ATAN ATANH COS COSH COT COTH CSC CSCH DEGREES ERF ERF.PRECISE ERFC
x: ERFC.PRECISE EVEN EXP FACT FACTDOUBLE FISHER FISHERINV GAMMA GAMMALN GAMMALN.PRECISE GAUSS INT ISEVEN ISODD
x: LN LOG LOG10 NORMSDIST ODD PHI RADIANS SEC SECH SIGN SIN SINH SQRT SQRTPI TAN TANH TRUNC
x x: ATAN2 DELTA ERF GESTEP LOG MOD POWER QUOTIENT
q: INT EVEN ODD TRUNC CEILING.MATH FLOOR.MATH
q g: ROUND ROUNDDOWN ROUNDUP TRUNC
q k: FIXED DOLLAR
q u: CEILING CEILING.MATH CEILING.PRECISE FLOOR FLOOR.MATH FLOOR.PRECISE ISO.CEILING MOD MROUND QUOTIENT
q u z: CEILING.MATH FLOOR.MATH
q f: TEXT
n n: BITAND BITOR BITXOR COMBIN COMBINA GCD LCM MULTINOMIAL PERMUT
n n n: GCD LCM
n g: BITLSHIFT BITRSHIFT BASE
s k: BESSELI BESSELJ BESSELK BESSELY
x x s: STANDARDIZE
s k k S: SERIESSUM
n: CHAR DEC2BIN DEC2HEX DEC2OCT ROMAN UNICHAR
e: BIN2DEC BIN2HEX BIN2OCT HEX2BIN HEX2DEC HEX2OCT OCT2BIN OCT2DEC OCT2HEX
e 16: DECIMAL
"MCMXIV": ARABIC
x "m" "ft": CONVERT
x "C" "K": CONVERT
x "km" "mi": CONVERT
x b: NORM.S.DIST
p: NORM.S.INV NORMSINV
x x s b: NORM.DIST NORMDIST
s k s b: LOGNORM.DIST
s k s: LOGNORMDIST
p k s: LOGINV LOGNORM.INV NORM.INV NORMINV
x s b: EXPON.DIST EXPONDIST
x s s b: GAMMA.DIST GAMMADIST WEIBULL WEIBULL.DIST
p s s: BETA.INV BETADIST BETAINV GAMMA.INV GAMMAINV
p s s b: BETA.DIST
p s s b -1 3: BETA.DIST
p s s -1 3: BETA.INV BETADIST BETAINV
n s b: POISSON POISSON.DIST
n n p b: BINOM.DIST BINOMDIST NEGBINOM.DIST
n n p: NEGBINOMDIST
n p n: BINOM.DIST.RANGE
n p k n: BINOM.DIST.RANGE
n p p: BINOM.INV CRITBINOM
k n n n: HYPGEOMDIST
k n n n b: HYPGEOM.DIST
x n b: CHISQ.DIST T.DIST
x n: CHIDIST CHISQ.DIST.RT T.DIST.2T T.DIST.RT
x n k: TDIST
p n: CHIINV CHISQ.INV CHISQ.INV.RT T.INV T.INV.2T TINV
x n n b: F.DIST
x n n: F.DIST.RT FDIST
p n n: F.INV F.INV.RT FINV
p s n: CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T
R: AVEDEV AVERAGE AVERAGEA COUNT COUNTA COUNTBLANK DEVSQ GEOMEAN HARMEAN KURT MAX MAXA MEDIAN MIN MINA MODE
R: MODE.MULT MODE.SNGL PRODUCT SKEW SKEW.P STDEV STDEV.P STDEV.S STDEVA STDEVP STDEVPA SUM SUMSQ VAR VAR.P
R: VAR.S VARA VARP VARPA AND OR XOR CONCAT ROWS COLUMNS ISREF TRANSPOSE
R k: LARGE QUARTILE QUARTILE.EXC QUARTILE.INC SMALL
R p: PERCENTILE PERCENTILE.EXC PERCENTILE.INC TRIMMEAN
R R: CORREL COVAR COVARIANCE.P COVARIANCE.S F.TEST FTEST INTERCEPT PEARSON RSQ SLOPE STEYX SUMPRODUCT
R R: SUMX2MY2 SUMX2PY2 SUMXMY2
S S: CHISQ.TEST CHITEST GROWTH LOGEST
R {2E-13;3E-13;0;3.5}: FREQUENCY
R {1E-20;7;2E30}: FREQUENCY
N N: LINEST TREND
N N b TRUE: LINEST
S S b TRUE: LOGEST
N N S: TREND
s R R: FORECAST FORECAST.LINEAR
N N k k: T.TEST TTEST
N s: Z.TEST ZTEST
N s s: Z.TEST
N K: PERCENTRANK PERCENTRANK.EXC PERCENTRANK.INC
K N: RANK RANK.AVG RANK.EQ
K N z: RANK RANK.AVG
K R 0: MATCH
K S: LOOKUP MATCH
K S R: LOOKUP
K T k b: VLOOKUP
K D!A4:F6 k FALSE: HLOOKUP
R C: AVERAGEIF COUNTIF COUNTIFS SUMIF
R C N: AVERAGEIF SUMIF
N R C: AVERAGEIFS MAXIFS MINIFS SUMIFS
R C R C: COUNTIFS
L C: COUNTIF COUNTIFS
L C L C: COUNTIFS
L C D!B2:B12: SUMIF
D!B2:B12 L C: SUMIFS MAXIFS
L: COUNTBLANK
D!A1:G7 "B" Q: DAVERAGE DCOUNT DCOUNTA DGET DMAX DMIN DPRODUCT DSTDEV DSTDEVP DSUM DVAR DVARP
y R: SUBTOTAL
y 6 R: AGGREGATE
M: MDETERM MINVERSE
M M: MMULT
k: MUNIT
T k k: INDEX
v: ERROR.TYPE ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT N NOT T TYPE
v v: IFERROR IFNA
x 1 2: IF
k "a" "b": CHOOSE
K 3E-13 1 0 2 3: SWITCH
n y: ADDRESS
: FALSE NA PI TRUE
t: ASC CLEAN CODE LEN LENB LOWER PROPER TRIM UNICODE UPPER HYPERLINK
t k: LEFT LEFTB REPT RIGHT RIGHTB
t k k: MID MIDB
t k k t: REPLACE REPLACEB
t t: CONCATENATE EXACT FIND FINDB SEARCH SEARCHB
t t t: SUBSTITUTE
"+" b R: TEXTJOIN
w: DATEVALUE NUMBERVALUE TIMEVALUE VALUE
d: DAY ISOWEEKNUM MONTH WEEKDAY WEEKNUM YEAR
d k: WEEKDAY WEEKNUM
h: HOUR MINUTE SECOND
2020 g n: DATE
n n n: TIME
d g: EDATE EOMONTH WORKDAY WORKDAY.INTL
d d: DAYS DAYS360 NETWORKDAYS NETWORKDAYS.INTL
d d b: DAYS360
d d i: YEARFRAC
d d "m": DATEDIF
d d "md": DATEDIF
d d "yd": DATEDIF
r y m: FV PMT PV
r y m m z: FV PMT PV
r m m: NPER
y -100 m: RATE
r y y m: IPMT ISPMT PPMT
r 360 m y y z: CUMIPMT CUMPRINC
r y: EFFECT NOMINAL
r m m: PDURATION
y m m: RRI
r R: NPV
D!I2:I7: IRR
D!I2:I7 r r: MIRR
D!I2:I7 D!J2:J7: XIRR
r D!I2:I7 D!J2:J7: XNPV
m 100 y: SLN
m 100 y y: DB DDB SYD
q y: DOLLARDE DOLLARFR
43831 d r: TBILLEQ TBILLPRICE TBILLYIELD
43831 d r m i: ACCRINTM
43831 44012 d r m 2 i: ACCRINT
43831 d r r 100 2 i: PRICE
43831 d r 95 100 2 i: YIELD
x x: COMPLEX
c: IMABS IMAGINARY IMARGUMENT IMCONJUGATE IMCOS IMCOSH IMCOT IMCSC IMCSCH IMEXP IMLN IMLOG10 IMLOG2 IMREAL
c: IMSEC IMSECH IMSIN IMSINH IMSQRT IMTAN
c c: IMDIV IMPRODUCT IMSUB IMSUM
c k: IMPOWER
"""
"""The arguments, each a pool's letter or a constant, and the functions that take them."""

ARRAYS = re.compile("FREQUENCY|GROWTH|LINEST|LOGEST|MINVERSE|MMULT|MODE.MULT|MUNIT|TRANSPOSE|TREND")
_NEWER = re.compile(
    "ACOTH?|AGGREGATE|ARABIC|BASE|BIT.*|COMBINA|CONCAT|COTH?|CSCH?|DAYS|DECIMAL|GAMMA|GAUSS|IFNA|IMCOSH|IMCOT|"
    "IMCSCH?|IMSECH?|IMSINH|IMTAN|ISOWEEKNUM|MAXIFS|MINIFS|MUNIT|NUMBERVALUE|PDURATION|PHI|RRI|SECH?|SWITCH|"
    r"TEXTJOIN|UNICHAR|UNICODE|XOR|.*\..*"
)
_OLDER = {"ERROR.TYPE", "ISO.CEILING", "NETWORKDAYS.INTL", "WORKDAY.INTL"}


def calls(count, seed=0):
    """Up to `count` different (name, arguments) for each way of calling each function."""
    for line in CALLS.strip().splitlines():
        kinds, _, names = line.rpartition(":")
        pools = [POOLS.get(kind, kind).split() for kind in kinds.split()]
        for name in names.split():
            draw = random.Random(f"{name} {kinds} {seed}")
            drawn = dict.fromkeys(tuple(map(draw.choice, pools)) for _ in range(4 * count))
            yield from ((name, arguments) for arguments in list(drawn)[:count])


def formula(name, arguments):
    """As a file stores it: functions newer than Excel 2007 have a prefix."""
    is_newer = bool(_NEWER.fullmatch(name)) and name not in _OLDER
    return f"={'_xlfn.' * is_newer}{name}({','.join(arguments)})"


def workbook(called):
    """The workbook, and for each call the cell or range of the first sheet that holds it."""
    cells, places, row = {}, [], 1
    for name, arguments in called:
        places.append(f"A{row}:G{row + 6}" if ARRAYS.fullmatch(name) else f"A{row}")
        cells[places[-1]] = formula(name, arguments)
        row += 7 if ARRAYS.fullmatch(name) else 1
    for letter, column in COLUMNS.items():
        cells |= {f"D!{letter}{row}": value for row, value in enumerate([letter, *column], 1)}
    for row, line in enumerate(CRITERIA, 1):
        cells |= {f"D!{letter}{row}": value for letter, value in zip("LMNO", line, strict=True)}
    return workbook_of(cells), places
