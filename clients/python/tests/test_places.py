"""The client in the places where it runs: forked, behind proxies, and across a restore."""

import http.server
import multiprocessing
import threading
import time
import traceback
from contextlib import contextmanager

import httpx
import pytest

import asktell
from asktell import Client

KEY = "a-long-secret"


class Meddling(httpx.HTTPTransport):
    """Passes requests on, unless meddle(request) gives a response or raises."""

    def __init__(self, meddle):
        super().__init__()
        self.meddle = meddle

    def handle_request(self, request):
        return self.meddle(request) or super().handle_request(request)


@contextmanager
def proxy_in_the_environment(monkeypatch):
    seen = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append(self.path)
            self.send_error(403)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,)).start()
        url = f"http://127.0.0.1:{proxy.server_port}"
        for name, value in {"http_proxy": url, "no_proxy": "", "NO_PROXY": ""}.items():
            monkeypatch.setenv(name, value)
        try:
            yield url, seen
        finally:
            proxy.shutdown()


@pytest.mark.parametrize("options", [dict, lambda: {"transport": httpx.HTTPTransport()}])
def test_forked_processes_get_their_own_answers_and_renew_their_own_leases(server, study, options):
    fork = multiprocessing.get_context("fork")
    together = fork.Barrier(3)

    def work(x):
        together.wait()
        (held,) = shared.suggest(lease_seconds=1.5)
        assert all(shared.observe({"x": x}, x)["x"] == x for _ in range(20))
        time.sleep(2)
        assert shared.trial(held.id).state == "pending"

    with Client(server.url, timeout=5, retry_seconds=5, **options()) as client:
        shared = client.study(study.name)
        (parents,) = shared.suggest(lease_seconds=1.5)
        children = [fork.Process(target=work, args=(i / 10,)) for i in range(3)]
        for step in ("start", "join"):
            for child in children:
                getattr(child, step)()
        assert [child.exitcode for child in children] == [0, 0, 0]
        assert shared.trial(parents.id).state == "pending"


def test_only_loopback_bypasses_the_environments_proxy(server, monkeypatch):
    with proxy_in_the_environment(monkeypatch) as (proxy, seen):
        for url in (server.url, server.url.replace("127.0.0.1", "localhost")):
            assert Client(url).studies() == []
        assert seen == []
        for client in (Client("http://lab.invalid"), Client(server.url, proxy=proxy)):
            with pytest.raises(asktell.Unauthorized):
                client.studies()
        assert len(seen) == 2


def test_leases_are_renewed_whatever_single_renewals_meet(server, study):
    def hang():
        time.sleep(4)
        raise httpx.ReadTimeout("never answered")

    mishaps = [
        hang,
        lambda: httpx.Response(200, text="<html>"),
        lambda: httpx.Response(200, json={}),
        lambda: httpx.Response(403, text="sign in"),
        lambda: httpx.Response(404),
        lambda: 1 / 0,
    ]
    with Client(
        server.url,
        transport=Meddling(lambda request: request.url.path.endswith("report") and mishaps and mishaps.pop(0)()),
    ) as client:
        client.study(study.name).suggest(2, lease_seconds=2)
        time.sleep(3.5)
        assert (mishaps, [trial.state for trial in study.trials()]) == ([], ["pending", "pending"])


def test_a_proxys_page_is_not_taken_for_an_answer(server, study, tmp_path):
    pages = []
    with Client(server.url, transport=Meddling(lambda _: pages and pages.pop())) as client:
        proxied = client.study(study.name)
        pages.append(httpx.Response(200, text="<html>"))
        assert proxied.observe({"x": 0.5}, 7).values == {"y": 7}
        pages.append(httpx.Response(200, text="<html>"))
        proxied.export(tmp_path / "s.json")
    assert "asktell-study" in (tmp_path / "s.json").read_text()


@pytest.mark.parametrize(
    ("scheme", "key", "error"),
    [("htp", KEY, asktell.Invalid), ("http", f"{KEY}\nhalves", asktell.Invalid), ("https", KEY, asktell.Unavailable)],
)
def test_what_can_never_work_is_tried_once(server, scheme, key, error):
    tries = []
    client = Client(server.url.replace("http", scheme), key, retry_seconds=5, event_hooks={"request": [tries.append]})
    with pytest.raises(error) as raised:
        client.studies()
    assert len(tries) == 1
    assert KEY not in "".join(traceback.format_exception(raised.value))


@pytest.mark.parametrize("status", [200, 400, 502])
def test_no_secret_is_printed(status, caplog):
    caplog.set_level("INFO", "asktell")
    echo = httpx.MockTransport(lambda request: httpx.Response(status, text=f"Bearer {KEY} is not welcome"))
    with pytest.raises(asktell.AsktellError, match="not welcome") as raised:
        Client(f"http://lab:{KEY[::-1]}@127.0.0.1", KEY, retry_seconds=0.3, transport=echo).studies()
    printed = "".join(traceback.format_exception(raised.value)) + caplog.text
    assert KEY not in printed
    assert KEY[::-1] not in printed


def test_a_late_result_of_a_lost_trial_keeps_its_own_point(client, study, tmp_path):
    study.export(tmp_path / "backup.json")
    (lost,) = study.suggest(fixed={"x": 0.125})
    study.delete()
    (other,) = client.restore(tmp_path / "backup.json").suggest(fixed={"x": 0.875})
    assert other.id == lost.id
    with pytest.warns(asktell.AsktellWarning, match="has lost trial 1"):
        assert not lost.report(1, 5)
    with pytest.raises(asktell.Conflict):
        lost.correct("spilt", excluded=True)
    with pytest.warns(asktell.AsktellWarning, match="new trial 2"):
        lost.observe(5)
    other.observe(9)
    assert [(trial["x"], trial.values["y"], "reports" in trial.data) for trial in study.trials()] == [
        (0.875, 9, False),
        (0.125, 5, False),
    ]
