"""A server on loopback that behaves as Eurostat documents its dissemination API. Its figures are made up."""

import gzip
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from lexisdb.pipeline.readers.eurostat.datasets import DATASETS

YEARS = (2019, 2020, 2021, 2022)
KEY = "0a1b2c3d-0000-4000-8000-123456789abc"
# The national counts in Eurostat's table of contents of July 2023. A new dataset must be looked up there first.
CATALOGUE = (
    "demo_gind", "demo_pjan", "demo_pjangroup", "demo_pjanmarsta", "demo_fmonth", "demo_fasec", "demo_fagec",
    "demo_fager", "demo_fordagec", "demo_fordager", "demo_mmonth", "demo_magec", "demo_mager", "demo_nind",
    "demo_nsinagec", "demo_ndivind", "demo_ndivdur",
)  # fmt: skip
_CODES = {"age": "TOTAL", "sex": "T", "marsta": "TOTAL", "month": "TOTAL", "ord_brth": "TOTAL", "duration": "TOTAL"}
_INDICATORS = {"demo_nind": "MARRIAGE", "demo_ndivind": "DIV"}


def table(code, first=0, last=9999):
    dimensions = DATASETS[code].dimensions
    key = ",".join(_CODES.get(name, _INDICATORS.get(code, "LBIRTH")) for name in dimensions)
    years = [year for year in YEARS if first <= year <= last]
    lines = [f"freq,unit,{','.join(dimensions)},geo\\TIME_PERIOD" + "".join(f"\t{year} " for year in years)]
    for base, geo in enumerate(("DE", "DE_TOT", "EL", "FI", "EU27_2020", "FR", "FX"), 1):
        lines.append(f"A,NR,{key},{geo}" + "".join(f"\t{10_000 * base + year} " for year in years))
    return ("\r\n".join(lines) + "\r\n").encode() if years else None


def fault(code, text):
    return (
        '<?xml version="1.0"?><S:Fault xmlns:S="http://schemas.xmlsoap.org/soap/envelope/">'
        f"<faultcode>{code}</faultcode><faultstring>{text}</faultstring></S:Fault>"
    ).encode()


OUTSIDE_THE_DATASET = fault(150, "INVALID_QUERY_DIMENSION_VALUE: Query is invalid as per its structure's definition.")


def queued(key=KEY):
    inner = f"<queued><id>{key}</id><status>SUBMITTED</status></queued>"
    return f"<env:Envelope><env:Body><ns0:syncResponse>{inner}</ns0:syncResponse></env:Body></env:Envelope>".encode()


def status(word):
    inner = f"<ns1:status>\n<ns1:key>{KEY}</ns1:key>\n<ns1:status>{word}</ns1:status></ns1:status>"
    return f"<env:Envelope><env:Body><ns0:asyncResponse>{inner}</ns0:asyncResponse></env:Body></env:Envelope>".encode()


class Replay(ThreadingHTTPServer):
    """`script` holds replies (status, body[, headers]) by kind of request; once they are used up, all goes well."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/api"
        self.script = {"dataflow": [], "data": [], "status": [], "collect": []}
        self.requests = []
        self.updated = "2025-05-15T23:00:00+0200"
        self.most_years = None
        self.too_large_status = 413

    def count(self, kind):
        return sum(asked == kind for asked, _ in self.requests)

    def reply(self, path, query):
        parts = path.removeprefix("/api/").split("/")
        kind = {"sdmx/2.1/dataflow": "dataflow", "sdmx/2.1/data": "data", "1.0/async/status": "status"}.get(
            "/".join(parts[:3]), "collect"
        )
        self.requests.append((kind, query))
        if kind == "data":
            self.asked = (parts[3].lower(), int(query.get("startPeriod", 0)), int(query.get("endPeriod", 9999)))
        if self.script[kind]:
            return self.script[kind].pop(0)
        if kind in ("data", "dataflow") and (code := parts[3 if kind == "data" else 4]).lower() not in CATALOGUE:
            return 404, fault(100, f"ERR_NOT_FOUND_4: {code} is not available for dissemination")
        if kind == "dataflow":
            notes = (("2001-01-01T00:00:00+0100", "UPDATE_STRUCTURE"), (self.updated, "UPDATE_DATA"))
            note = "<c:Annotation><c:AnnotationTitle>{}</c:AnnotationTitle><c:AnnotationType>{}</c:AnnotationType>"
            return 200, "".join(note.format(*pair) + "</c:Annotation>" for pair in notes).encode()
        if kind != "data" and parts != ["1.0", "async", "status" if kind == "status" else "data", KEY]:
            return 404, b""
        if kind == "status":
            return 200, status("AVAILABLE")
        _, first, last = self.asked
        if self.most_years is not None and sum(first <= year <= last for year in YEARS) > self.most_years:
            return self.too_large_status, fault(413, "EXTRACTION_TOO_BIG: The requested extraction is too big")
        content = table(*self.asked)
        return (200, gzip.compress(content)) if content else (400, OUTSIDE_THE_DATASET)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        code, body, *headers = self.server.reply(url.path, dict(parse_qsl(url.query)))
        self.send_response(code)
        for name, value in ({"Content-Length": len(body)} | dict(*headers)).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with Replay() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
