"""The VLB protocol. Frames are written out from its tables, and not by the project's encoder."""
import datetime
import json
import socket
import time

from bus import BusTest
from support import HUB75CTL, PATIENCE_S, render, run, wait_until
from terminal import Line

TAKEN, REFUSED = b"\x06", b"\x15"
RED, GREEN, YELLOW = (255, 0, 0), (0, 255, 0), (255, 255, 0)


def frame(digits):
    return bytes.fromhex(digits).ljust(100, b"\0")


def document(*characters, head="00 dd 00 00"):
    """For board 5. `head` is bytes 6 to 9: animation, ways, speed and flags."""
    return [frame(f"05 {'7e' if i else '7f'} 00 00 00 00 {head} {text}")
            for i, text in enumerate(characters)] + [frame("05 7d")]


def colours(picture):
    return {picture.pixel(x, y) for x, y in picture.lit()}


class Board(BusTest):
    def plug_in(self, **port):
        self.line = self.enterContext(Line(self.scratch() / "port"))
        self.sign = self.start({"serial": [{"device": str(self.line.path), "protocol": "vlb",
                                            "address": 5, **port}]})

    def send(self, *frames):
        answers = b""
        for data in frames:
            self.line.write(data)
            self.line.receive(len)
            answers, self.line.received = answers + self.line.received, b""
        return answers

    def shown(self, *characters, **head):
        frames = document(*characters, **head)
        self.assertEqual(self.send(*frames), TAKEN * len(frames))
        return self.sign.snapshot()

    def pages(self):
        return self.sign.ask({"cmd": "list", "id": "main"})["messages"][0]["content"]["pages"]

    def test_attributes(self):
        self.plug_in()
        for characters, span in (
                ("00 48 00 69", {}),
                ("08 48 08 69", {"color": "red"}),
                ("04 48 44 69", {"color": "green"}),
                ("28 48 28 69", {"color": "red", "bold": True}),
                ("22 48 22 69", {"color": "red", "inverse": True}),
                ("02 48 02 69", {"color": "red", "inverse": True, "bold": True}),
                ("2c 48 2c 69", {"color": "yellow", "shadow": "red"}),
                ("1d 48 1d 69", {"color": "yellow", "background": "green"}),
                ("80 48 00 00 80 69 00 00", {"wide": True})):
            with self.subTest(characters):
                self.assertEqual(self.shown(characters),
                                 render({"spans": [{"text": "Hi", **span}]}))
        self.assertEqual(colours(self.shown("08 41 04 42 0c 43")), {RED, GREEN, YELLOW})

    def test_vietnamese(self):
        self.plug_in(code_pages={"2": "windows-1252"})
        self.assertEqual(self.shown("00 48 00 01 b5 00 00 20 00 4e 00 90 e9 00 00 69"),
                         render("Hà Nội"))
        self.assertEqual(self.shown("80 01 a7 00 00 00 00 00 80 69 00 00"),
                         render({"text": "Đi", "wide": True}))
        self.assertEqual(self.shown("00 02 e9 00 00 00 00 41"), render("é"))

    def test_the_two_type_sizes(self):
        for size, share in (("large", "100%"), ("small", "50%")):
            self.plug_in(type_size=size)
            self.assertEqual(self.shown("00 41 00 42 00 20 00 43 00 44"),
                             render({"text": "AB CD", "size": share, "scroll": "none"}))

    def test_every_way_in_and_out(self):
        self.plug_in()
        names = ("shift-left shift-right shift-up shift-down jump wipe-right wipe-left wipe-up "
                 "wipe-down wipe-out wipe-in wipe-vertical wipe-diagonal immediate immediate "
                 "random").split()
        self.send(*(frame(f"05 {'7e' if n else '7f'} 00 00 00 00 00 {n:x}{15 - n:x} 00 00 00 41")
                    for n in range(16)), frame("05 7d"))
        self.assertEqual([(page["enter"], page.get("leave", "immediate")) for page in self.pages()],
                         list(zip(names, reversed(names))))

    def test_flags_and_speed_in_pictures(self):
        """What the board holds is drawn at chosen moments. At speed 7, a page stands 3 s."""
        self.plug_in()
        noon = ("--time", "2026-03-14T12:00:00")
        a, b, dark = render("A"), render("B"), render("")
        for head, moments in (
                ("00 dd 07 00", {2.9: a, 3.1: b}),
                ("00 dd 00 00", {9.9: a, 10.1: b}),
                ("00 dd 07 04", {7.9: a, 8.1: b}),
                ("00 dd 07 40", {500: a}),
                ("00 dd 07 01", {0.1: a, 0.4: dark, 1.0: dark, 1.6: dark, 2.2: a}),
                ("00 dd 07 10", {2.9: a, 3.5: render({"clock": True}, *noon, "--at", 3.5), 6.1: b}),
                ("02 dd 07 80", {3.5: render({"animation": "heart"}, "--at", 0.5), 6.1: b}),
                ("00 dd 07 20", {3.05: render({"pages": ["A", "B"], "hold": 3, "leave": "split",
                                               "effect_time": 0.3}, "--at", 3.05)}),
                ("00 00 03 08", {3: a, 6: b})):
            self.shown("00 41", "00 42", head=head)
            pages = self.pages()
            for at, expected in moments.items():
                with self.subTest(head=head, at=at):
                    self.assertEqual(render({"pages": pages}, *noon, "--at", at), expected)

    def test_a_document_is_whole_or_changes_nothing_and_outlasts_the_power(self):
        self.plug_in()
        self.shown("00 4f 00 4b")
        self.assertEqual(self.send(*document("00 58", "00 59")[:-1]), TAKEN * 2)
        self.assertShows(self.sign, "OK")
        self.assertEqual(self.send(*document(*["00 58"] * 201)), TAKEN * 200 + REFUSED * 2)
        self.assertEqual(self.send(frame("05 7e"), frame("05 7d"), frame("05 33")), REFUSED * 3)
        self.sign.kill()
        self.assertShows(self.sign.start(), "OK")
        self.shown(*["00 58"] * 200)
        self.assertEqual(len(self.pages()), 200)

    def test_the_boundary_is_found_again(self):
        self.plug_in()
        self.line.write(document("00 58")[0][:57])
        time.sleep(0.5)
        self.assertEqual(self.shown("00 41"), render("A"))
        broken = frame("00 7f 00 00 00 00 00 dd 00 00 00 58")[:-1] + frame("00 7d")
        whole = frame("00 7f 00 00 00 00 00 dd 00 00 00 42") + frame("00 7d")
        self.line.write(b"\xf3\x19\x7f" + broken + whole)
        wait_until(lambda: self.sign.snapshot() == render("B"), "the second broadcast")
        self.assertEqual(self.sign.log().count(": show"), 2)

    def test_the_clock_frame_moves_the_signs_clock_alone(self):
        for port, fields in (({}, "05 1a 09 07 0e 03 1f"), ({"bcd": True}, "05 26 09 07 14 03 31")):
            self.plug_in(**port)
            self.assertEqual(self.send(frame("05 5f 00 00 00 01 1e 02 1f")), REFUSED)
            self.assertEqual(self.send(frame("05 5f " + fields)), TAKEN)
            self.assertRegex(self.sign.ask({"cmd": "clock"})["time"], "^2031-03-14T09:2[67]")
        self.assertNotEqual(datetime.date.today(), datetime.date(2031, 3, 14))

    def test_over_tcp(self):
        sign = self.start({"serial": [{"listen": "127.0.0.1:0", "protocol": "vlb", "address": 5}]})
        place = sign.status()["serial"][0]["listen"]
        with socket.create_connection(("127.0.0.1", place.split(":")[1]), PATIENCE_S) as server:
            for data in document("00 48 00 69"):
                server.sendall(frame("06 7d") + REFUSED + data)
                self.assertEqual(server.recv(10), TAKEN)
        self.assertShows(sign, "Hi")
        done = run(HUB75CTL, "--sign", place + "@5", "--protocol", "vlb", "show", "Đà Nẵng")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertShows(sign, "Đà Nẵng")


class Master(BusTest):
    def sent(self, bus, *arguments, size=200, **options):
        bus.heard.clear()
        self.master(bus, 9, "--protocol", "vlb", "--no-reply", *arguments, **options)
        wait_until(lambda: bus.byte_count() >= size, "the frames")
        return bus.sent_by("master")

    def test_frames_are_those_of_the_tables(self):
        bus = self.bus()
        message = {"vlb_speed": 2, "pages": [
            {"spans": [{"text": "A", "color": "red", "bold": True}, {"text": "ộ", "wide": True}],
             "enter": "jump", "leave": "random", "flash": 3, "vlb_pause": True, "clock": True},
            {"text": "\x1b[31;7mB", "leave": "split", "stop": True, "continuous": True,
             "animation": "waves"}]}
        self.assertEqual(self.sent(bus, "send", "-", stdin=message, size=300).hex(" "), (
            frame("09 7f 00 00 00 00 00 4f 02 15 28 41 80 01 e9 00 00 00 00 00")
            + frame("09 7e 00 00 00 00 03 dd 02 e8 22 42") + frame("09 7d")).hex(" "))
        for flags, fields in (([], "1a 09 07 0e 03 1a"), (["--bcd"], "26 09 07 14 03 26")):
            clock = self.sent(bus, *flags, "clock", "2026-03-14T09:26:00", size=100)
            self.assertEqual(clock[:2] + clock[3:], frame("09 5f " + fields)[:99])

    def test_what_the_protocol_lacks_is_refused_before_anything_is_sent(self):
        bus = self.bus()
        for arguments, words in ((["show", "5 €"], '"€"'), (["brightness", 5], '"brightness"'),
                                 (["show", "--enter", "fade", "A"], '"fade"'),
                                 (["show", "--ttl", 5, "A"], "ttl"),
                                 (["show", "word " * 2000], "200 pages")):
            done = self.master(bus, 1, "--protocol", "vlb", *arguments, status=1)
            self.assertIn(words, done.stderr)
        self.assertEqual(bus.heard, [])

    def test_a_lost_answer_doubles_no_page(self):
        for echo in (False, True):
            bus = self.bus(echo=echo)
            sign = self.join(bus, 6, protocol="vlb")
            bus.tamper = lambda sender, data, bus=bus: \
                b"" if sender == 6 and len(bus.sent_by(6)) == 2 else data
            self.master(bus, 6, "--protocol", "vlb", "--answer-ms", 400, "--retries", 30, "show",
                        "A\fB\fC")
            content = sign.ask({"cmd": "list", "id": "main"})["messages"][0]["content"]
            self.assertEqual([page["spans"][0]["text"] for page in content["pages"]], list("ABC"))

    def test_scan_and_clock(self):
        bus = self.bus()
        signs = [self.join(bus, address, protocol="vlb") for address in (6, 21)]
        flags = ("--protocol", "vlb", "--answer-ms", 600)
        done = self.master(bus, "5-6,21", *flags, "scan", "--json")
        found = [json.loads(line)["address"] for line in done.stdout.splitlines()]
        self.assertEqual(found, [6, 21])
        self.master(bus, "all", *flags, "clock", "2040-02-29T10:00")
        for sign in signs:
            wait_until(lambda: sign.ask({"cmd": "clock"})["time"].startswith("2040-02-29T10:0"),
                       "the clock")
