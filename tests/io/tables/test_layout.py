import pytest

from catclust import CatclustError
from tests.reading import actions, column, fitted, read, rows_of

pytestmark = pytest.mark.filterwarnings("error::catclust.CatclustWarning")

QUALTRICS = """\
StartDate,EndDate,Status,Progress,Duration (in seconds),Finished,ResponseId,Q1,Q2
Start Date,End Date,Response Type,Progress,Duration (in seconds),Finished,Response ID,"Tea, or
coffee?",How often?
"{""ImportId"":""startDate""}",{},{},{},{},{},{},"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"
2024-03-01 10:00:00,2024-03-01 10:05:00,IP Address,100,300,True,R_1a,Tea,Daily
2024-03-02 11:00:00,2024-03-02 11:01:00,Survey Preview,50,60,False,R_2b,Coffee,Never
"""
SURVEY_MONKEY = """\
Respondent ID,Collector ID,Start Date,End Date,IP Address,Drink?,Pets?,,,Why?
,,,,,Response,Cat,Dog,Fish,Open-Ended Response
11,7,3/1/2024 10:00,3/1/2024 10:05,,Tea,Cat,,Fish,Because I have always liked it hot
12,7,3/2/2024 10:00,3/2/2024 10:05,,Coffee,,Dog,,It keeps me awake through the night
13,8,3/3/2024 10:00,3/3/2024 10:05,,Tea,Cat,Dog,,My grandmother made it every day
14,8,3/3/2024 11:00,3/3/2024 11:05,,,,,,
"""


def test_qualtrics():
    table = read(QUALTRICS)
    assert (table.columns, table.ids) == (("Q1", "Q2"), ["R_1a", "R_2b"])
    assert rows_of(table) == [["Tea", "Daily"], ["Coffee", "Never"]]
    assert actions(table, "Status") == ["left out"]


def test_survey_monkey_and_its_tick_boxes():
    table, no = read(SURVEY_MONKEY), "(not ticked)"
    assert table.columns == ("Drink?", "Pets?: Cat", "Pets?: Dog", "Pets?: Fish")
    assert rows_of(table) == [
        ["Tea", "Cat", no, "Fish"],
        ["Coffee", no, "Dog", no],
        ["Tea", "Cat", "Dog", no],
        [None] * 4,
    ]
    first = "".join(SURVEY_MONKEY.splitlines(keepends=True)[:3])
    assert rows_of(read(first, like=fitted(table))) == rows_of(table)[:1]


def test_a_row_of_questions_is_header_in_fitted_and_new_files():
    header = "Q1,Q2\nDo you agree?,How many cars?\n"
    table = read(header + "yes,1\nno,2\n" * 3)
    assert table.shape == (6, 2)
    for start in (header, "Q1,Q2\n"):
        assert rows_of(read(start + "no,1\n", like=fitted(table))) == [["no", "1"]]
    assert read(header + "yes,1\nno,2\n" * 3, header_rows=1).n_rows == 7


def test_an_unusual_first_row_is_data():
    assert read("a,b,c\nrare,odd,new\n" + "x,y,z\ny,z,x\n" * 5).n_rows == 11


def test_names_that_span_columns():
    table = read("A,,B,,C,,D,,E,\n" + ",".join("pq" * 5) + "\n" + ("x," * 9 + "y\n" + "y," * 9 + "x\n") * 3)
    assert (table.columns[:3], table.n_rows) == (("A: p", "A: q", "B: p"), 6)


@pytest.mark.parametrize("names", ["0,1,2", "2019,2020,2021", "305,17,42", "A,B,C"])
def test_names_may_look_like_values(names):
    body = "A,B,C\nB,C,A\nC,A,B\nA,C,C\nB,B,A\n" if "A" in names else "0,1,2\n1,2,0\n2,0,1\n0,2,2\n1,1,0\n"
    assert ",".join(read(f"{names}\n{body}").columns) == names


def test_the_layout_can_be_given():
    assert rows_of(read("a,b\nx,y\n", header=False)) == [["a", "b"], ["x", "y"]]
    assert read("my,title\na,b\nx,y\nz,w\n", skip_rows=1).columns == ("a", "b")
    assert read("a:b\nx:y\nz:w\n", separator=":").shape == (2, 2)


def test_samples_in_columns():
    table = read("marker,s1,s2,s3\nm1,AA,Aa,aa\nm2,x,y,x\n", transpose=True)
    assert (table.ids, table.columns) == (["s1", "s2", "s3"], ("m1", "m2"))
    assert rows_of(read("marker,s9\nm2,y\nm1,aa\n", like=fitted(table))) == [["aa", "y"]]


def test_repeated_ids_and_names_lose_nothing():
    table = read("id,a,a\n007,x,p\n007,y,q\nNA,x,q\n")
    assert (table.ids, table.columns) == (["007", "007", "NA"], ("a", "a (2)"))


def test_rows_without_data_keep_their_place():
    assert column(read("a,b\nx,y\n,\nz,w\nNA,NA\n"), "a") == ["x", None, "z", None]
    assert read("id,a\nr1,x\n,\nr2,y\nr3,\n").ids == ["r1", "r2", "r3"]


def test_a_real_id_goes_before_a_frame_index():
    table = read(",name,a\n0,Ann,x\n1,Bob,y\n2,Cy,x\n")
    assert (table.ids, table.columns) == (["Ann", "Bob", "Cy"], ("a",))


def test_an_option_of_another_format_is_refused():
    with pytest.raises(CatclustError, match="--sheet does not apply to delimited text"):
        read("a,b\nx,y\n", sheet="Data")
