"""The HTTP API, used as docs/http.md shows."""
import json
import re
import socket
import struct

from support import HUB75D, OK, PATIENCE_S, ROOT, Picture, render, run, wait_until
from website import WebTest, picture_of_runs

PICTURE = Picture(64, 32, bytes(range(256)) * 24)


def next_event(feed, name):
    for line in feed:
        if line.startswith(b"data: ") and (event := json.loads(line[6:]))["event"] == name:
            return event
    raise AssertionError(f"the feed ended before {name}")


class Http(WebTest):
    def setUp(self):
        super().setUp()
        self.site = self.start_site()
        self.sign, self.ask = self.site.sign, self.site.ask

    def test_what_curl_d_sends_is_shown_as_typed(self):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        for path, text in ("/api/messages", "a+b=50%"), ("/api/command", "Xin chào"):
            self.assertEqual(self.ask("POST", path, text, form).json, OK)
            self.assertShows(self.sign, text)

    def test_encodings_come_from_the_bytes_or_the_charset(self):
        for body, kind in (("Café".encode("utf-16"), "text/plain"),
                           ("Café".encode("cp1252"), 'text/plain; charset="windows-1252"'),
                           ('{"text": "Café"}'.encode("utf-8-sig"), "application/json")):
            self.ask("DELETE", "/api/messages")
            reply = self.ask("POST", "/api/messages", body, {"Content-Type": kind})
            self.assertEqual(reply.json, OK)
            self.assertShows(self.sign, "Café")

    def test_a_message_is_put_read_and_deleted_by_its_id(self):
        path = "/api/messages/c%E1%BB%95ng%2F1"
        self.assertEqual(self.ask("PUT", path + "?priority=5&color=%23f00", "12").json, OK)
        self.assertShows(self.sign, {"text": "12", "color": "#f00"})
        (message,) = self.site.get(path).json["messages"]
        self.assertEqual((message["id"], message["priority"]), ("cổng/1", 5))
        self.assertEqual(self.ask("DELETE", path).json, OK)
        self.assertFails(self.site.get(path), 404, "not_found")

    def test_ok_means_that_it_is_on_disk(self):
        self.ask("POST", "/api/messages", {"spans": ["No. ", {"var": "7"}]})
        self.assertEqual(self.ask("PUT", "/api/vars/7", "47").json, OK)
        self.sign.kill()
        self.assertShows(self.sign.start(), "No. 47")

    def test_a_large_message_is_answered_once_it_is_laid_out(self):
        self.assertEqual(self.ask("PUT", "/api/messages/book", "word " * 60000).json, OK)
        self.assertEqual(self.sign.status()["showing"], "book")

    def test_mistakes_are_named_and_change_nothing(self):
        self.ask("POST", "/api/messages", "Stays")
        labelled = {"Content-Type": "application/json"}
        for request, *refusal in (
            (("POST", "/api/command", '{"text": "x",}'), 400, "bad_json", "line 1"),
            (("POST", "/api/command", "{text: 1}", labelled), 400, "bad_json", "line 1"),
            (("POST", "/api/command", "[]", labelled), 400, "bad_value", "command"),
            (("POST", "/api/command", {"cmd": "watch"}), 400, "bad_value", "/api/events"),
            (("POST", "/api/messages", {"cmd": "clear"}), 400, "bad_value", "/api/command"),
            (("POST", "/api/messages?colour=red", "x"), 400, "unknown_key", "color"),
            (("POST", "/api/messages", b"\xe9t\xe9"), 400, "bad_text"),
            (("POST", "/api/messages", ""), 400, "bad_value"),
            (("POST", "/api/messages", "x" * (1 << 20) + "x"), 413, "too_large", "1 MiB"),
            (("POST", "/api/messages", "x", {"Content-Type": "a; charset=xx9"}), 400, "bad_value"),
            (("PUT", "/api/messages/%00", "x"), 400, "bad_text"),
            (("GET", "/api/messages?cmd=clear"), 400, "bad_value"),
            (("GET", "/api/power?on=false"), 400, "unknown_key"),
            (("GET", "/api/command"), 405, "bad_value", "POST"),
            (("POST", "/", "x"), 404, "not_found", "/api/messages"),
            (("GET", "/../etc/passwd"), 404, "not_found"),
        ):
            with self.subTest(request[:2]):
                self.assertFails(self.ask(*request), *refusal)
        self.assertShows(self.sign, "Stays")

    def test_the_snapshot_is_a_picture_file(self):
        self.ask("POST", "/api/messages", "Look")
        ppm = self.site.get("/api/snapshot?format=ppm")
        self.assertEqual(Picture.from_ppm(ppm.body), render("Look"))
        self.assertEqual(self.site.get("/api/snapshot").body[:4], b"\x89PNG")

    def test_pictures_are_stored_shown_and_given_back(self):
        self.assertTrue(self.ask("PUT", "/api/pictures/logo", PICTURE.ppm()).json["ok"])
        self.assertEqual(self.site.get("/api/pictures/logo").body, PICTURE.ppm())
        self.ask("POST", "/api/messages?picture=logo")
        self.assertEqual(self.sign.snapshot(), PICTURE)
        self.assertFails(self.ask("PUT", "/api/pictures/words", "Hello"), 400, "bad_value")

    def test_a_picture_may_be_sent_as_a_message(self):
        self.ask("POST", "/api/messages", "Under it")
        self.assertTrue(self.ask("PUT", "/api/messages/photo?priority=1", PICTURE.ppm()).json["ok"])
        self.assertEqual((self.sign.status()["showing"], self.sign.snapshot()), ("photo", PICTURE))

    def test_a_pattern_covers_the_playlist(self):
        self.ask("POST", "/api/messages?priority=9", "Text")
        self.ask("PUT", "/api/patterns/green")
        self.assertEqual(self.sign.snapshot().rgb, b"\0\xff\0" * 64 * 32)

    def test_events_and_frames_arrive_until_the_reader_leaves(self):
        with self.site.open("GET", "/api/events?fps=30") as feed:
            next_event(feed, "frame")
            self.sign.ask({"id": "news", "text": "New"})
            self.assertEqual(next_event(feed, "started")["id"], "news")
            # The greeting may come first.
            frames = (next_event(feed, "frame") for _ in range(3))
            self.assertIn(render("New"), (picture_of_runs(each, each["runs"]) for each in frames))
        wait_until(lambda: self.sign.status()["http"]["clients"] == 0, "the feed to close")

    def test_the_sign_stops_well_with_clients_in_every_state(self):
        self.enterContext(self.site.open("GET", "/api/events?fps=5"))
        for sent in b"", b"POST /api/command HTTP/1.1\r\nContent-Length: 9\r\n\r\nx":
            self.enterContext(socket.create_connection(("127.0.0.1", self.site.port))).sendall(sent)
        wait_until(lambda: self.sign.status()["http"]["clients"] == 3, "the clients")
        self.sign.stop()

    def test_a_sender_that_leaves_before_the_reply_leaves_nothing_behind(self):
        for body in [b"Gone", PICTURE.ppm(), b"Long " * 9999] * 7:
            with socket.create_connection(("127.0.0.1", self.site.port)) as peer:
                peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                peer.sendall(b"POST /api/messages HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s"
                             % (len(body), body))
        wait_until(lambda: self.site.get("/api/status").json["http"]["clients"] == 1, "the end")

    def test_one_connection_carries_several_requests(self):
        with socket.create_connection(("127.0.0.1", self.site.port), PATIENCE_S) as peer:
            peer.sendall(b"POST /api/messages HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
                         b"2\r\nHe\r\n3\r\nllo\r\n0\r\n\r\nHEAD / HTTP/1.1\r\n\r\n"
                         b"GET /api/power HTTP/1.0\r\n\r\n")
            replies = b"".join(iter(lambda: peer.recv(4096), b""))
        self.assertEqual(replies.count(b" 200 OK\r\n"), 3)
        self.assertNotIn(b"<html", replies)
        self.assertShows(self.sign, "Hello")

    def test_the_preview_is_what_the_sign_would_draw(self):
        self.ask("POST", "/api/messages", {"text": "Stays", "vars": {"n": 5}})
        pages = [{"text": "One\fTwo", "enter": "wipe-up"}, {"var": "n", "color": "red"}]
        reply = self.ask("POST", "/api/preview?screens=9&at=0.3&duration=1", {"pages": pages}).json
        self.assertEqual([(screen["page"], picture_of_runs(reply, screen["runs"]))
                          for screen in reply["screens"]],
                         [(0, render("One\fTwo")), (0, render("One\fTwo", "--at", 6)),
                          (1, render({"text": "5", "color": "red"}))])
        self.assertEqual(reply["until_s"], 1.3)
        first, *_, last = (picture_of_runs(reply, frame["runs"]) for frame in reply["frames"])
        self.assertTrue(set() < first.lit() < last.lit())
        self.assertShows(self.sign, "Stays")

    def test_metrics_follow_the_sign(self):
        self.ask("PUT", "/api/brightness?percent=40")
        text = self.site.get("/metrics").body.decode()
        self.assertIn("\nhub75d_brightness_ratio 0.4\n", text)
        for name in re.findall(r"^\| `(hub75d_\w+)`", (ROOT / "docs/http.md").read_text(), re.M):
            self.assertIn(f"# TYPE {name} ", text)

    def test_wrong_settings_name_the_key(self):
        config = self.scratch() / "hub75d.json"
        for keys, words in (({"listen": "*:7580"}, 'http.listen: other machines .* "access"'),
                            ({"hosts": ["a:80"]}, r"http.hosts\[0\]: expected a name"),
                            ({"key_file": "k"}, 'http.key_file: needs "cert_file"')):
            config.write_text(json.dumps({"http": keys}))
            self.assertRegex(run(HUB75D, "--check", "--config", config).stderr, words)

    def test_a_port_in_use_is_named(self):
        self.assertIn("http.listen: cannot listen",
                      self.failed_start(listen=f"127.0.0.1:{self.site.port}"))
