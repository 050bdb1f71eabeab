"""Text to the words that are said for it."""

import pytest

from stemml_lang.text.doubts import doubts
from stemml_lang.text.tokens import Pause, tokenize
from tests.helpers import contour

MARKS = {Pause.NONE: "", Pause.PHRASE: ",", Pause.SENTENCE: ".", Pause.PARAGRAPH: ""}


def said(text, language="en-us"):
    """The spoken words, with a comma or a full stop for each pause."""
    return " ".join(
        " ".join(token.spoken + MARKS[token.pause] for token in tokenize(text, language)).split()
    )


def phones(text, language="en-us"):
    words = contour(text, lang=language).timeline.words
    return ["".join(p.label for s in word.syllables for p in s.phones) for word in words]


def rows(table):
    return [tuple(map(str.strip, line.split("→"))) for line in table.strip().splitlines()]


ENGLISH = """
    Visit St. Louis today → Visit saint Louis today
    She lives on Elm St. It is quiet → She lives on Elm street. It is quiet
    I said no. 5 people left → I said no. five people left
    It went to no. 1 in May → It went to number one in May
    Plan A is good. A dog barked → Plan eigh is good. A dog barked
    We chose plan B. Nobody minded → We chose plan B. Nobody minded
    John F. Kennedy → John F Kennedy
    Read pages 10-15 in 20~30 minutes → Read pages ten to fifteen in twenty to thirty minutes
    We won 3-1 in 1990-95 → We won three to one in nineteen ninety to ninety five
    $5-10 million → five to ten million dollars
    9:30-10:15 a.m. → nine thirty to ten fifteen A.M
    It fell to –5 today → It fell to minus five today
    The answer is "-5". So x=-5 → The answer is minus five. So x equals minus five
    y = -x → y equals minus x
    from -5--3 → from minus five to minus three
    GMT-5 → GMT minus five
    Add 1 1/2 cups on 12/25 → Add one and a half cups on December twenty fifth
    1½ lbs or 3/4 mi → one and a half pounds or three quarters of a mile
    Call 555-1234 → Call five five five, one two three four
    +44 20 7946 0958 → plus four four two zero seven nine four six, zero nine five eight
    100-1000 → one hundred to one thousand
    We met 1 000 000 people → We met one million people
    in 2019 150 people → in twenty nineteen one hundred fifty people
    60 km/h → sixty kilometers per hour
    $3T or $5 Million → three trillion dollars or five million dollars
    $20/mo → twenty dollars per month
    a $5 bill → a five dollar bill
    USD 5, 5 CHF, ₩9 → five US dollars, five Swiss francs, nine won
    Is x <= 5? Is x != 3? → Is x less than or equal to five. Is x not equal to three
    Is x<5? What is 6 * 3? → Is x less than five. What is six times three
    Take 10³ or 2^8 → Take ten cubed or two to the power of eight
    7 - 3 = 4 → seven minus three equals four
    *one* and *2* and <b>3</b> → one and two and b three b
    Henry VIII is in Chapter IV → Henry the eighth is in Chapter four
    Part Ⅶ begins → Part seven begins
    World War I was long → World War one was long
    I told Henry I was late → I told Henry I was late
    An IV drip → An IV drip
    The total is 20 € today → The total is twenty euros today
    It is 25 °C now → It is twenty five degrees Celsius now
    3-5 June → the third to fifth of June
    Mon-Fri, 10th-12th May → Monday to Friday, the tenth to twelfth of May
    5 ft 10 in at 40°26′N → five feet ten inches at forty degrees twenty six minutes north
    version 1.2.10 → version one point two point ten
    6'2" → six foot two
    ｆｕｌｌ ５ → full five
"""
GERMAN = """
    Er wurde 80. Danach kam er → Er wurde 80. Danach kam er
    am 08.01.2025 → am achten Januar zweitausend fünf und zwanzig
    z. B. der 100. Gast → zum Beispiel der hundertste Gast
    Das ist ihr 3. Buch → Das ist ihr drittes Buch
    sein 2. Versuch in der 3. Klasse → sein zweiter Versuch in der dritten Klasse
    vom 3. bis 5. Mai 1984 → vom dritten bis fünften Mai neunzehnhundert vier und achtzig
    Unter Ludwig XIV. ging es → Unter Ludwig dem vierzehnten ging es
    Es kostet 20 € heute → Es kostet 20 Euro heute
    3,50 € oder 1 Mio. € → 3 Euro 50 Cent oder eine Million Euro
    Jeder 3. Deutsche von 2 Mio. Menschen → Jeder dritte Deutsche von 2 Millionen Menschen
    um 14:30 Uhr → um vierzehn Uhr dreißig
    1 h bei -5 °C → eine Stunde bei minus 5 Grad Celsius
"""
FRENCH = """
    Il fait -5 ce matin → Il fait moins 5 ce matin
    M. Roy a 3 millions € → monsieur Roy a 3 millions d'euros
    le 1er mai à 21h30 → le premier mai à vingt et une heures 30
    Louis XIV et le XIXe siècle → Louis quatorze et le dix-neuvième siècle
    01 23 45 67 89 → zéro un vingt-trois quarante-cinq soixante-sept quatre-vingt-neuf
    1,5 km et 3/4 → un virgule cinq kilomètre et trois quarts
    les 3 s'en vont → les 3 s'en vont
"""
SPANISH = """
    21 € y 200 £ → veintiún euros y doscientas libras
    el 1/5/2020 a las 14:30 → el primero de mayo de dos mil veinte a las catorce y media
    el Sr. Gil, Isabel II, siglo XXI → el señor Gil, Isabel segunda, siglo veintiuno
    la 2.ª vez y el 3er piso → la segunda vez y el tercer piso
    10-15 % → 10 a 15 por ciento
"""


@pytest.mark.parametrize(
    ("language", "text", "spoken"),
    [
        (language, *row)
        for language, table in {"en-us": ENGLISH, "de": GERMAN, "fr": FRENCH, "es": SPANISH}.items()
        for row in rows(table)
    ]
    + [
        ("en-gb", "13/4/2025", "the thirteenth of April twenty twenty five"),
        ("pl", "spadła do 0. Jutro będzie cieplej", "spadła do 0. Jutro będzie cieplej"),
        ("pl", "-5 °C, 2 km, 5 km", "minus 5 stopni Celsjusza, 2 kilometry, 5 kilometrów"),
        ("ru", "21 км за 20 €", "21 километр за 20 евро"),
        ("tr", "%5", "yüzde 5"),
        ("nl", "€ 5 miljoen", "5 miljoen euro"),
        (
            "ja",
            "わたしは がっこうへ いきます。こんにちは。",
            "わたしわ がっこうえ いきます. こんにちわ",
        ),
        ("ja", "ははは はなが すき", "ははわ はなが すき"),
        ("ja", "トイレはどこ", "トイレわどこ"),
        ("ja", "へやにはいる", "へやにはいる"),
    ],
)
def test_reading(language, text, spoken):
    assert said(text, language) == spoken
    assert list(doubts(text, tokenize(text, language), language)) == []


@pytest.mark.parametrize(
    ("text", "word", "ipa"),
    [
        ("Yesterday I read a book", "read", "ˈɹɛd"),
        ("She has read it", "read", "ˈɹɛd"),
        ("I was going to read it", "read", "ˈɹiːd"),
        ("Close the door", "Close", "ˈkloʊz"),
        ("Stay close to me", "close", "ˈkloʊs"),
        ("Record the song", "Record", "ɹɪˈkɔːɹd"),
        ("She records it", "records", "ɹɪˈkɔːɹdz"),
        ("a new record", "record", "ˈɹɛkɚd"),
        ("the lead pipe", "lead", "ˈlɛd"),
        ("They lead us", "lead", "ˈliːd"),
        ("He wound the rope", "wound", "ˈwaʊnd"),
        ("The wound healed", "wound", "ˈwuːnd"),
        ("We caught a bass", "bass", "ˈbæs"),
        ("Please separate them", "separate", "ˈsɛpəɹeɪt"),
        ("Students conduct research", "conduct", "kənˈdʌkt"),
        ("The road winds up", "winds", "ˈwaɪndz"),
        ("wait a minute", "minute", ""),
        ("Hmm, psst", "Hmm", "hm"),
        ("sold in mm", "mm", ""),
    ],
)
def test_context_gives_the_phones(text, word, ipa):
    assert [token.ipa for token in tokenize(text, "en-us") if token.text == word] == [ipa]


def test_british_heteronyms_have_british_phones():
    assert [one.ipa for one in tokenize("Close the record", "en-gb")] == ["ˈkləʊz", "", "ˈɹɛkɔːd"]


def test_the_voice_says_what_was_chosen():
    assert phones("Mmm, shh, mm-hmm.") == ["m", "ʃ", "m", "hm"]
    assert phones("Plan A is good")[1] == "eɪ"
    assert phones("Yesterday I read a book. Close the door.")[2:6:3] == ["ɹɛd", "kloʊz"]
    assert phones("Es kostet 20 € heute.", "de")[2:4] == phones("zwanzig Euro", "de")
    assert phones("Temperatura spadła do 0. Jutro", "pl")[3].startswith("zɛrɔ")


@pytest.mark.parametrize(
    "body",
    [
        "<stress>20</stress> <stress>€</stress>",
        "x=-<stress>5</stress>",
        "25 °<stress>C</stress>",
        "₩<stress>460</stress>",
    ],
)
def test_a_tag_may_wrap_a_number_without_its_symbol(body):
    bare = body.replace("<stress>", "").replace("</stress>", "")
    assert "".join(phones(body.replace("<stress>", '<stress shape="0% 0, 100% 1">'))) == "".join(
        phones(bare)
    )


def test_a_reading_is_shared_among_its_words():
    assert [token.spoken for token in tokenize("$5 million, 1 000 000", "en-us")] == [
        *("five", "million dollars"),
        *("one", "", "million"),
    ]


def test_no_rule_reads_across_a_paragraph():
    assert said("page 5\n\n000 km") == "page five zero zero zero kilometers"
