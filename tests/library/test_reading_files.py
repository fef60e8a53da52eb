"""A file reads the same however it was saved."""

import gzip
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

import poissonbook as pb
from project import succeed
from small_files import MARCH, WIDE, YEAR, read, workbook

CLEAN = (
    "when,place,size\n2024-03-01 09:30,Café,1.5\n2024-03-14 18:00,NA,2\n2024-03-20 00:15,007,3\n"
)


HEADER, *BODY = CLEAN.splitlines()
CELLS = [
    [datetime(2024, 3, 1, 9, 30), "Café", 1.5],
    [datetime(2024, 3, 14, 18), "NA", 2],
    [datetime(2024, 3, 20, 0, 15), "007", 3],
]
SAVED = {
    "clean": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")},
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "title": '"Big" log; by place, when known\nExported,2024-04-02\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "names": CLEAN.replace(HEADER, " WHEN , Place,SIZE "),
    "newest first": "\n".join([HEADER, *BODY[::-1]]),
    "spare separators": CLEAN.replace("\n", ",,\n"),
    "quoted newline": "\n".join([HEADER + ",note", *(row + ',"a,\nb"' for row in BODY)]),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "remarks": CLEAN.replace("NA,2\n", "NA,2\n# Desk closed\n") + "\n# Rows: 3\n</PRE>\n",
    "xlsx": workbook(notes=[["Read me"]], log=[["A log"], [], HEADER.split(","), *CELLS]),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(how):
    events = read(SAVED[how], "when", source="place", mark="size", **MARCH)
    assert events.times.tolist() == [9.5, 330, 456.25] and events.window == (0, 744)
    assert [events.source_names[s] for s in events.sources] == ["Café", "NA", "007"]
    assert events.marks.tolist() == [1.5, 2, 3]


@pytest.mark.parametrize(
    ("content", "options", "times"),
    [
        ("1\n2.5\n4e0", WIDE, [1, 2.5, 4]),
        ("Spikes, cell 3\n\ntime (s)\n1\n2.5", WIDE, [1, 2.5]),
        ("time\n1,5\n2,25", WIDE, [1.5, 2.25]),
        ("1,5\n2\n2,25", WIDE, [1.5, 2, 2.25]),
        ("1,5\n2,25", WIDE | {"time": 0}, [1, 2]),
        ("1,500\n2,250", WIDE | {"decimal": "."}, [1500, 2250]),
        ("t;n\n1.234,5;1\n2 000;1", WIDE, [1234.5, 2000]),
        ("t;n\n1.234;1,5\n999;1", WIDE, [999, 1234]),
        ('t,n\n"1,234.5",1\n−2,1', WIDE, [-2, 1234.5]),
        ("# t n\n 1.5   3\n12.5   4", WIDE | {"time": 0}, [1.5, 12.5]),
        ("t,t\n1,2", WIDE | {"time": 1}, [2]),
        ("t\n(s)\n1\nTotal", WIDE | {"skip_rows": [2, 4]}, [1]),
        ("t\n", WIDE, []),
        ("０．５\n2", WIDE, [0.5, 2]),
        ("t\n", MARCH, []),
        ("0:01:30\n26:00:00", WIDE | {"unit": "minute"}, [1.5, 1560]),
        ("03/04/2024", YEAR | {"dayfirst": True}, [93]),
        ("03/04/2024", YEAR | {"dayfirst": False}, [63]),
        ("03/04/2024\n03/13/2024", YEAR, [63, 72]),
        ("03.04.2024\n01.01.2024", YEAR | {"dayfirst": True}, [0, 93]),
        ("03.04.2024", YEAR | {"dayfirst": False}, [63]),
        ("03.04.2024\n13.01.2024", YEAR, [12, 93]),
        ("01.01.2024\n02.02.2024", YEAR, [0, 32]),
        (",0\n0,1.5\n1,2.5", WIDE | {"time": 1}, [1.5, 2.5]),
        ("Exported,2024-04-02\nwho,when\na,2024-01-02", YEAR, [1]),
        ("2024\nt\n1", WIDE | {"skip_rows": [1]}, [1]),
        ("2024-03-01 10:00:00 INFO up", MARCH | {"time": (0, 1)}, [10]),
        ("date size\n2024-03-02 3", MARCH, [24]),
        ("date hour\n2024-03-02 3", MARCH, [27]),
        ("24-03-02", MARCH | {"date_format": "%y-%m-%d"}, [24]),
        ("1709254800", MARCH | {"date_format": "unix"}, [1]),
        ("45352.5", MARCH | {"date_format": "excel"}, [12]),
        ("Date,Time\n2024-03-02,1:30 PM", MARCH, [37.5]),
        (workbook(a=[["Date", "Time"], [date(2024, 3, 2), time(13, 30)]]), MARCH, [37.5]),
        (workbook(a=[["t"], [timedelta(hours=26)]]), WIDE | {"unit": "hour"}, [26]),
        (workbook(a=[[1]], b=[[2]]), WIDE | {"sheet": "B"}, [2]),
        ("Время;n\n1;2".encode("cp1251"), WIDE | {"time": "время"}, [1]),
    ],
    ids=lambda value: repr(value)[:30] if isinstance(value, str) else "",
)
def test_small_files(content, options, times):
    assert read(content, **options).times.tolist() == times


def test_the_shipped_files_agree_with_their_loaders():
    file, window = pb.datasets.path("ridgecrest_quakes"), ("2019-07-06 03:22:35.630", "2019-07-14")
    quakes = pb.read_events(file, "time_utc", window=window, unit="day")
    assert quakes.times == pytest.approx(pb.datasets.ridgecrest_quakes().times, abs=1e-9)
    nests = pb.datasets.gorilla_nests()
    read_back = pb.read_pattern(pb.datasets.path("gorilla_nests"), window=nests.window)
    assert np.array_equal(read_back.points, nests.points)


@pytest.mark.parametrize(
    ("content", "options", "times"),
    [
        ("# time mag depth\n0.5 3.1 7\n1.5 4.2 8\n2.5 3.6 9", {}, [0.5, 1.5, 2.5]),
        ("# time mag depth\n0.5 3.1 7\n1.5 4.2 8", {"time": "mag"}, [3.1, 4.2]),
        ("# time n\n1.5 12\n2.5 14", {}, [1.5, 2.5]),
        ('"x"\n"1" 0.5\n"2" 1.5', {"time": "x"}, [0.5, 1.5]),
        ("# my data\n0.5 3 7\n1.5 4 8", {"time": 2}, [7, 8]),
        ('a 1\n"# b" 2', {"time": 1}, [1, 2]),
        ("% mag [Mw] time (s)\n3.1 0.5\n4.2 1.5", {}, [0.5, 1.5]),
        ("# time mag\n1 0.5 3.1\n2 1.5 4.2", {}, [0.5, 1.5]),
        ('"","x"\n"1",0.5\n"2",1.5\n"3",2.5', {}, [0.5, 1.5, 2.5]),
        (",0\n0,0.5\n1,1.5", {}, [0.5, 1.5]),
        ('"time","m"\n"1",0.5,7\n"2",1.5,8', {}, [0.5, 1.5]),
        ('"time"\t"m"\n"b"\t0.5\t7\n"a"\t1.5\t8', {}, [0.5, 1.5]),
        ("time m\n1 0.5 7\n2 1.5 8", {}, [0.5, 1.5]),
        ("id,t\n# 1,0.5\nb,1.5\nc,2\nd,3", {}, [0.5, 1.5, 2, 3]),
        ('{"rate": 20}\nt\n1', {}, [1]),
    ],
    ids=lambda value: repr(value)[:30] if isinstance(value, str) else "",
)
def test_headers_of_numpy_pandas_and_r_name_the_right_columns(content, options, times):
    assert read(content, **WIDE, **options).times.tolist() == times


@pytest.mark.parametrize(
    ("sep", "place"),
    [("\t", '"Old Mill" north bank'), ("\t", '"Old Mill'), (",", '"Old Mill" north bank')],
)
def test_a_quotation_mark_inside_a_cell_is_kept(sep, place):
    rows = [["place", "t", "desk"], [place, "1", '"a"'], ["Pond", "2", "b"], [place, "4", "a"]]
    events = read("\n".join(map(sep.join, rows)), "t", mark="place", source="desk", **WIDE)
    assert events.times.tolist() == [1, 2, 4] and events.source_names == ("a", "b")
    assert events.marks.tolist() == [place, "Pond", place]


@pytest.mark.parametrize("cut", [1, 3, 5])
def test_a_server_log_with_a_line_cut_short(cut):
    line = '192.0.2.1 - - [03/May/2021:10:05:0{} +0100] "GET /a HTTP/1.1" 200 12 "-" "agent 1.0"'
    lines = [line.format(k) for k in range(1, 6)]
    options = {"window": ("2021-05-03 09:05Z", "2021-05-03 09:06Z"), "unit": "s"}
    assert read("\n".join(lines), (3, 4), **options).times.tolist() == [1, 2, 3, 4, 5]
    lines[cut - 1] = lines[cut - 1][:-1]
    with pytest.raises(ValueError, match=rf"quotation mark.*skip_rows=\[{cut}\]"):
        read("\n".join(lines), (3, 4), **options)
    events = read("\n".join(lines), (3, 4), skip_rows=[cut], **options)
    assert events.times.tolist() == [k for k in range(1, 6) if k != cut]


def test_a_catalogue_with_a_footer():
    text = (
        "#YYY/MM/DD HH:mm:SS.ss MAG\n2024/03/01 11:30:00.00 3.60\n2024/03/02 16:15:00.00 3.55\n"
        "\n# Number of events: 2\n</PRE>\n"
    )
    assert read(text, (0, 1), **MARCH).times.tolist() == [11.5, 40.25]


@pytest.mark.slow
def test_plain_numbers_are_read_without_pandas():
    code = (
        "import io, sys, poissonbook as pb; text = 't,x,y\\n1,0.5,0.5\\n';"
        "pb.read_events(io.StringIO(text), window=(0, 2));"
        "pb.read_pattern(io.StringIO(text), window=pb.Box((0, 1), (0, 1))); print(*sys.modules)"
    )
    assert not {"pandas", "openpyxl"} & set(succeed("-c", code).split())
