"""hub75ctl, with a sign and without."""
import json
import socket

from support import HUB75CTL, Picture, SignTest, render, run

TICKER = {"text": "A long line that has to move", "scroll": "left"}


class WithSign(SignTest):
    def test_show_takes_anything_as_text(self):
        sign = self.start({"panel": {"chain": 3}})
        for words in (["Gate", "12"], ["-5°C"], ['{"a":1}'], ["GET / HTTP/1"], ["--", "--help"]):
            done = sign.ctl("show", *words)
            self.assertEqual((done.returncode, done.stdout, done.stderr), (0, b"", ""))
            text = " ".join(words).removeprefix("-- ")
            self.assertEqual(sign.snapshot(), render({"text": text}, "--led-chain=3"))

    def test_send_tells_files_apart_by_content(self):
        sign = self.start()
        path = self.scratch() / "page"
        picture = Picture(64, 32, bytes(i % 251 for i in range(64 * 32 * 3)))
        for content, flags, expected in ((b"Caf\xe9", ["--encoding=windows-1252"], render("Café")),
                                         ('{"text": "Hà"}'.encode("utf-16"), [], render("Hà")),
                                         (picture.ppm(), [], picture)):
            path.write_bytes(content)
            self.assertEqual(sign.ctl("send", path, *flags).returncode, 0)
            self.assertEqual(sign.snapshot(), expected)

    def test_status_and_snapshot(self):
        sign = self.start()
        sign.ctl("show", "-", stdin="Hello\n")
        status = json.loads(sign.ctl("status").stdout)
        self.assertEqual((status["name"], status["width"], status["showing"]), ("test", 64, "main"))
        path = self.scratch() / "now.ppm"
        self.assertEqual(sign.ctl("snapshot", path).returncode, 0)
        self.assertEqual(Picture.from_ppm(path.read_bytes()), render("Hello"))

    def test_an_empty_file_does_not_blank_the_sign(self):
        sign = self.start()
        sign.ask("Open")
        for command in ("show", "send"):
            self.assertIn("is empty", sign.ctl(command, "-").stderr)
        self.assertShows(sign, "Open")
        self.assertEqual(sign.ctl("show", "").returncode, 0)
        self.assertEqual(sign.snapshot().lit(), set())

    def test_a_refusal_is_passed_on(self):
        done = self.start().ctl("send", "-", stdin={"text": "a", "colr": "red"})
        self.assertEqual(done.returncode, 1)
        self.assertIn('did you mean "color"', done.stderr)

    def test_a_sign_that_is_not_there_or_does_not_answer(self):
        with socket.socket() as mute:
            mute.bind(("127.0.0.1", 0))
            address = "127.0.0.1:%d" % mute.getsockname()[1]
            for cause in ("connection refused", "no answer in time"):
                done = run(HUB75CTL, "status", "--sign", address, "--timeout", 0.2)
                self.assertEqual(done.returncode, 3)
                self.assertIn(f"{address}: {cause}", done.stderr)
                mute.listen()


class WithoutSign(SignTest):
    def test_size_comes_from_flags_over_settings(self):
        config = self.scratch() / "sign.json"
        config.write_text('{"panel": {"cols": 32, "rows": 16}}')
        self.assertEqual(render("Hi", "--config", config)[:2], (64, 16))
        self.assertEqual(render("Hi", "--scale", 4)[:2], (256, 128))

    def test_the_moment_can_be_chosen(self):
        self.assertEqual(render(TICKER, "--at", 2), render(TICKER, "--at=2.0"))
        self.assertNotEqual(render(TICKER, "--at", 2), render(TICKER, "--at", 3))
        self.assertEqual(render({"text": "Gone", "ttl": 5}, "--at", 6).lit(), set())
        self.assertEqual(render({"spans": [{"var": "a"}]}, "--var", "a=B=2"), render("B=2"))
        clock = {"spans": [{"time": "%S"}]}
        self.assertEqual(render(clock, "--time", "2026-03-14T09:26:07Z", "--at", 30), render("37"))

    def test_an_animated_gif(self):
        path = self.scratch() / "ticker.gif"
        done = run(HUB75CTL, "render", "-", "-o", path, "--duration", 2, "--fps", 5, stdin=TICKER)
        if "built without" in done.stderr:
            self.skipTest("built without GIF")
        self.assertEqual(path.read_bytes().count(b"\x21\xf9\x04"), 10)

    def test_mistakes(self):
        for arguments, status, advice in (
                ([], 2, "--help"),
                (["rendre"], 2, 'did you mean "render"'),
                (["render", "-"], 2, "-o page.png"),
                (["trace"], 2, "hub75ctl trace FILE"),
                (["trace", "-", "--cycle", 2], 2, '"--cycles"'),
                (["trace", "-", "--time", "2026-02-30T09:00Z"], 1, "--time"),
                (["trace", "/no/such/file"], 1, "/no/such/file"),
                (["trace", "-"], 1, 'only "show"')):
            done = run(HUB75CTL, *arguments, stdin={"cmd": "clear"})
            self.assertEqual((done.returncode, done.stdout), (status, b""), done.stderr)
            self.assertIn(advice, done.stderr)

    def test_help(self):
        self.assertIn(b"snapshot OUT", run(HUB75CTL, "--help").stdout)
        self.assertIn(b"--fps N", run(HUB75CTL, "render", "--help").stdout)
