import pandas as pd
import pytest

from data.samples import upload
from epiecon.data.contacts import read_contacts
from epiecon.data.options import ReadOptions
from epiecon.errors import InputError

TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def read(content, **options):
    source = upload(content) if isinstance(content, str) else content
    return read_contacts(source, ReadOptions(**options))[0]


def pairs(contacts):
    return list(zip(contacts.first.tolist(), contacts.second.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "source,target\n10,20\n20,30\n30,10\n",
        "10,20\n20,30\n30,10\n",
        "a,b\nb,c\nc,a\n",
        "Ann;NA\nNA;Zoë\nZoe\u0308;Ann\n",
        "from,to\nAnn Lee,Bo\nBo,Cy\nCy,Ann Lee\n",
        "# A graph\n# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n7\t8\n8\t9\n9\t7\n",
        "% sym\n1 2\n2  3\n3 1\n",
        ",i,j,weight\n0,1,2.0,5\n1,2,3.0,5\n2,3,1.0,9\n",
        "a,b\n1,2\n2,3\n3,1\n2,1\n1,2\n3,3\n",
        "Contacts at school\n\na,b\n(id),(id)\n1,2\n2,3\n3,1\nTotal,3\n",
        pd.DataFrame([(5, 6), (6, 7), (7, 5)]),
    ],
    ids=range(11),
)
def test_static_lists(content):
    contacts = read(content)
    assert (contacts.people, pairs(contacts), contacts.day) == (3, TRIANGLE, None)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("day", (5, 5, 7)),
        ("date", ("28/02/2020", "28/02/2020", "01/03/2020")),
        ("timestamp", (1583020800, 1583020900, 1583193600)),
        ("t", (20, 40_000, 180_000)),
    ],
)
def test_dated_lists(heading, cells):
    contacts = read("{},i,j\n{},x,y\n{},y,z\n{},z,x\n".format(heading, *cells))
    assert (pairs(contacts), contacts.day.tolist()) == (TRIANGLE, [0, 0, 2])


def test_a_pair_may_meet_on_several_days_with_a_probability():
    contacts = read("a,b,day,probability\n1,2,0,0.5\n2,1,1,25%\n")
    assert (contacts.day.tolist(), contacts.probability.tolist()) == ([0, 1], [0.5, 0.25])


def test_three_columns_without_headings_need_a_choice():
    content = "0,1,2\n0,2,3\n4,3,1\n"
    with pytest.raises(InputError, match="--contact-columns"):
        read(content)
    contacts = read(content, contact_columns="2,3", date_column="1")
    assert (pairs(contacts), contacts.day.tolist()) == (TRIANGLE, [0, 0, 4])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,2\n3,\n4,5\n", "row 3: this row names one person"),
        ("a,b\n1,1\n2,2\n", "no row joins two different people"),
        ("a,b,p\n1,2,0.5\n2,3,1.5\n", "row 3: .* from 0 to 1"),
        ("a,b,p\n1,2,0.5\n2,1,0.6\n", "another probability"),
        ("a,b,day\n1,2,0\n2,3,\n", "row 3: .* whole day"),
        ("a,b,day\n1,2,0\n1,3,1\n2,3,9999999\n", "row 4: .* the limit is 20,000"),
    ],
)
def test_faults_are_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
