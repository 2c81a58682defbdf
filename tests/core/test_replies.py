"""A reply's records come back as they were sent, and a part of a reply is never taken for it."""

import json
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.download.client import Fault
from prerecruit.core.download.replies import check_not_a_web_page, json_records, xml_records

FIELDS = ["Year", "Ship"]
WORDS = st.text("abcÆø<>&\"'{[0123456789-.", max_size=8)
RECORDS = st.lists(st.fixed_dictionaries(dict.fromkeys(FIELDS, WORDS)), min_size=1, max_size=4)


def as_json(records):
    padded = [{name.lower(): f" {text}  " for name, text in own.items()} for own in records]
    return json.dumps(padded, ensure_ascii=False).encode()


def as_xml(records):
    rows = "".join(
        "<Row>" + "".join(f"<{k}>{escape(text)}  </{k}>" for k, text in own.items()) + "</Row>\n"
        for own in records
    )
    return f'<ArrayOfRow xmlns="ices.dk.local/DATRAS">\n{rows}</ArrayOfRow>'.encode()


FORMS = pytest.mark.parametrize(("write", "read"), [(as_json, json_records), (as_xml, xml_records)])


@FORMS
@given(records=RECORDS, bom=st.sampled_from([b"", b"\xef\xbb\xbf"]))
def test_records_come_back(write, read, records, bom):
    body = bom + write(records)
    check_not_a_web_page(body)
    assert read(body, FIELDS) == records


@FORMS
@given(records=RECORDS, share=st.floats(0, 1))
def test_a_reply_that_is_cut_anywhere_is_known_to_be(write, read, records, share):
    body = write(records)
    with pytest.raises(Fault, match="cut short"):
        read(body[: 1 + int(share * (len(body) - 2))], FIELDS)


def test_xml_that_declares_entities_is_refused():
    with pytest.raises(Fault, match="not a list of records"):
        xml_records(b'<!DOCTYPE a [<!ENTITY b "c">]><ArrayOfRow/>', FIELDS)
