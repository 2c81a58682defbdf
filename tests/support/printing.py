"""Reads back what was printed."""

import subprocess
import unicodedata


def words_of(pdf, page=None):
    """Without ligatures, and with ² as 2."""
    pages = ["-f", str(page), "-l", str(page)] if page else []
    text = subprocess.check_output(["pdftotext", *pages, pdf, "-"], text=True)
    return " ".join(unicodedata.normalize("NFKC", text).split())
