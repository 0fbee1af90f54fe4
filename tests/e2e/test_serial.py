"""Serial ports, played by pseudo-terminals."""
import os
import termios
import time

from support import OK, SignTest, picture_of, render, wait_until
from terminal import Line


class Serial(SignTest):
    def plug_in(self, **port):
        line = self.enterContext(Line(self.scratch() / "port"))
        return line, self.start({"serial": [{"device": str(line.path), **port}]})

    def test_text_and_commands(self):
        line, sign = self.plug_in()
        self.assertEqual(line.ask("Hà Nội\r"), OK)
        self.assertShows(sign, "Hà Nội")
        self.assertEqual(line.ask({"text": "B12", "color": "red"}), OK)
        self.assertEqual(picture_of(line.ask({"cmd": "snapshot"})),
                         render({"text": "B12", "color": "red"}))

    def test_the_line_is_raw_at_its_rate(self):
        line, _ = self.plug_in(baud=115200)
        inward, outward, control, local, _, speed, _ = termios.tcgetattr(line.near)
        self.assertEqual(speed, termios.B115200)
        self.assertFalse(local & (termios.ECHO | termios.ICANON | termios.ISIG))
        self.assertFalse(inward & (termios.IXON | termios.IXOFF | termios.ICRNL))
        self.assertFalse(outward & termios.OPOST)
        self.assertFalse(control & (termios.CRTSCTS | termios.PARENB | termios.CSTOPB))

    def test_a_slow_line_waits_longer(self):
        line, sign = self.plug_in(baud=110)
        line.write("Sl")
        time.sleep(0.25)
        self.assertEqual(line.ask("ow"), OK)
        self.assertShows(sign, "Slow")

    def test_missing_at_boot_and_unplugged(self):
        path = self.scratch() / "port"
        sign = self.start({"serial": [{"device": str(path)}]})
        self.assertIn("is not there", sign.status()["serial"][0]["error"])
        for text in ("One", "Two"):
            with Line(path) as line:
                wait_until(lambda: sign.status()["serial"][0]["open"], "the port to open")
                self.assertEqual(line.ask(text), OK)
            wait_until(lambda: not sign.status()["serial"][0]["open"], "the port to close")
            self.assertShows(sign, text)

    def test_a_file_is_no_port(self):
        path = self.scratch() / "file"
        path.write_text("Hello")
        sign = self.start({"serial": [{"device": str(path)}]})
        self.assertIn("is not a serial port", sign.log())
        self.assertEqual(path.read_text(), "Hello")

    def test_the_port_has_its_encoding(self):
        line, sign = self.plug_in(encoding="TCVN")
        self.assertEqual(line.ask(b"H\xb5 N\xe9i"), OK)
        self.assertShows(sign, "Hà Nội")

    def test_an_echoed_reply_is_not_answered(self):
        line, _ = self.plug_in()
        line.write(line.ask("Hello"))
        line.write(line.ask({"cmd": "nonsense"}))
        self.assertEqual(line.ask({"cmd": "status"})["name"], "test")

    def test_replies_can_be_turned_off(self):
        line, sign = self.plug_in(reply=False)
        line.write("Quiet")
        wait_until(lambda: sign.snapshot() == render("Quiet"), "the page")
        sign.stop()
        os.write(line.near, b"{}\n")  # after all that the daemon wrote
        self.assertEqual(line.read(), {})

    def test_noise_and_a_lost_brace_cost_one_message(self):
        line, sign = self.plug_in()
        self.assertRefused(line.ask(b"\x00\xf8\x80\xfe"), "bad_text")
        self.assertRefused(line.ask('{"text": "lost"\r\n{"text": "Next"}\r\n'), "bad_json")
        self.assertEqual(line.read(), OK)
        self.assertShows(sign, "Next")

    def test_a_sender_that_never_reads_is_still_served(self):
        line, sign = self.plug_in()
        line.write('{"cmd": "status"}' * 500 + '{"text": "Last"}')
        wait_until(lambda: sign.snapshot() == render("Last"), "the last page")
        self.assertIn("replies are dropped", sign.log())
