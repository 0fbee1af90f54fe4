"""The simulated panel in a terminal."""
import os
import signal

from support import OK, SignTest, render
from terminal import Screen

LEAVE = b"\033[?25h\033[?1049l"


class Preview(SignTest):
    def start_on_screen(self, columns, rows, *arguments):
        screen = self.enterContext(Screen())
        screen.resize(columns, rows)
        sign = self.start(None, *arguments, stdout=screen.near, env={**os.environ, "TERM": "xterm"})
        return screen, sign

    def test_it_draws_the_page_and_the_log_and_restores_the_terminal(self):
        screen, sign = self.start_on_screen(80, 24)
        sign.ask("\033[91mHà Nội")
        lit = render("Hà Nội").lit()
        screen.receive(lambda _: lit == {place for place, (red, green, _) in screen.pixels().items()
                                         if red > 2 * green} and "Hà Nội" in screen.words())
        sign.stop(signal.SIGINT)
        screen.receive(lambda received: received.endswith(LEAVE))

    def test_it_fits_the_terminal_and_follows_its_size(self):
        screen, sign = self.start_on_screen(32, 24)
        screen.receive(lambda _: "shrunk" in screen.words())
        self.assertEqual(max(screen.pixels()), (31, 15))
        screen.resize(100, 30)
        sign.process.send_signal(signal.SIGWINCH)
        screen.receive(lambda _: len(screen.pixels()) == 64 * 32)

    def test_a_stuck_terminal_delays_nothing(self):
        _, sign = self.start_on_screen(80, 24)
        client = self.connect(sign)
        for number in range(60):
            self.assertEqual(client.ask({"text": f"{number}" * 4, "persist": False}), OK)
            self.assertTrue(client.ask({"cmd": "snapshot"})["ok"])

    def test_the_log_is_plain_without_a_terminal_or_on_request(self):
        self.assertNotIn("\033", self.start().log())
        screen, sign = self.start_on_screen(80, 24, "--no-preview")
        sign.snapshot()
        sign.stop()
        os.write(screen.near, b"end")
        screen.receive(lambda received: received.endswith(b"end"))
        self.assertEqual(screen.received, b"end")
