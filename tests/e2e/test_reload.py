"""New settings on SIGHUP, and sockets handed over by systemd."""
import json
import os
import pty
import signal
import socket
import unittest

from support import HUB75D, OK, PATIENCE_S, Sign, SignTest, render


class ReloadTest(SignTest):
    def test_what_has_not_changed_is_left_alone(self):
        sign = self.start()
        client = self.connect(sign)
        self.assertEqual(client.ask({"text": "Live", "persist": False}), OK)
        self.assertIn("reloaded", sign.reload({"http": {"listen": "127.0.0.1:0"}}))
        self.assertIn("http", client.ask({"cmd": "status"}))
        self.assertShows(sign, "Live")

    def test_new_text_settings_apply_with_one_frame_and_no_blank_between(self):
        sign = self.start()
        self.assertEqual(sign.ask("Gate 12"), OK)
        sign.snapshot()
        before = sign.status()
        self.assertIn("reloaded", sign.reload({"text": {"color": "red"}, "name": "renamed"}))
        self.assertEqual(sign.snapshot(), render({"text": "Gate 12", "color": "red"}))
        after = sign.status()
        self.assertEqual(after["name"], "renamed")
        self.assertGreaterEqual(after["scan"]["cycles"], before["scan"]["cycles"])
        self.assertIn(after["pacing"]["frames"] - before["pacing"]["frames"], (1, 2))

    def test_what_was_never_stored_outlasts_good_and_bad_settings(self):
        sign = self.start()
        taken = self.enterContext(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        self.assertEqual(sign.ask("Stored"), OK)
        live = {"spans": [{"var": "count"}], "vars": {"count": 7}, "persist": False}
        self.assertEqual(sign.ask(live), OK)
        self.assertIn("old", sign.reload({"name": "new", "http": {"listen": f"127.0.0.1:{taken}"}}))
        self.assertIn("reloaded", sign.reload({"text": {"color": "red"}}))
        self.assertShows(sign, {"text": "7", "color": "red"})
        sign.stop()
        self.assertShows(sign.start(), "Stored")

    def test_a_new_token_shuts_the_old_one_out(self):
        token = self.scratch() / "token"
        token.write_text("the first secret word\n")
        sign = self.start({"access": {"token_file": str(token)}})
        client = self.connect(sign)
        self.assertEqual(client.ask({"cmd": "auth", "token": "the first secret word"}), OK)
        token.write_text("the second secret word\n")
        self.assertIn("reloaded", sign.reload())
        self.assertIsNone(client.read())
        self.assertRefused(sign.ask({"cmd": "auth", "token": "the first secret word"}), "denied")
        self.assertEqual(sign.ask({"cmd": "auth", "token": "the second secret word"}), OK)

    def test_wrong_settings_keep_the_old_ones(self):
        sign = self.start()
        self.assertEqual(sign.ask("Gate 12"), OK)
        taken = self.enterContext(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        cases = [
            (None, '{"tcp": ', "line 1"),
            ({"naem": "x"}, None, 'did you mean "name"'),
            ({"text": {"font": "no-such-font"}}, None, "no-such-font"),
            ({"panel": {"rows": 7}}, None, "panel.rows"),
            ({"name": "new", "tcp": {"listen": f"127.0.0.1:{taken}"}}, None, "cannot listen"),
            ({"name": "new", "http": {"listen": f"127.0.0.1:{taken}"}}, None, "cannot listen"),
        ]
        for settings, text, cause in cases:
            with self.subTest(cause):
                self.assertRegex(sign.reload(settings, text), f"keeping the old .*{cause}")
                self.assertEqual(sign.status()["name"], "test")
                self.assertShows(sign, "Gate 12")

    def test_a_new_panel_waits_for_a_restart_and_the_rest_applies(self):
        sign = self.start()
        self.assertIn("reloaded", sign.reload({"panel": {"cols": 128}, "name": "wider"}))
        self.assertIn('the change to "panel" waits for a restart', sign.log())
        self.assertEqual([sign.status()[key] for key in ("name", "width")], ["wider", 64])

    def test_streams_care_and_buttons_come_and_go(self):
        sign = self.start()
        self.assertEqual(sign.ask("Gate 12"), OK)
        more = {"streams": {"ddp": {"listen": "127.0.0.1:0"}}, "care": {},
                "buttons": [{"key": "KEY_ENTER", "device": "/nonexistent", "press": "Hello"}]}
        for settings in more, {**more, "name": "other"}, {}:
            self.assertIn("reloaded", sign.reload(settings))
            self.assertEqual("ddp" in sign.status()["streams"], bool(settings))
            self.assertShows(sign, "Gate 12")

    def test_many_reloads_leak_no_descriptors(self):
        sign = self.start({"http": {"listen": "127.0.0.1:0"}})
        counts = []
        for number in range(10):
            listen = ["127.0.0.1:0"] * (1 + number % 2)
            sign.reload({"name": f"sign-{number}", "tcp": {"listen": listen}})
            counts.append(len(os.listdir(f"/proc/{sign.process.pid}/fd")))
        self.assertEqual(counts[:2], counts[-2:])

    def test_in_a_terminal_a_hangup_stops_the_sign(self):
        ends = pty.openpty()
        for end in ends:
            self.addCleanup(os.close, end)
        sign = self.start(stdin=ends[1],
                          preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
        sign.stop(signal.SIGHUP)
        self.assertIn("the panel is dark", sign.log())


@unittest.skipUnless(b"sd_listen_fds" in HUB75D.read_bytes(), "built without libsystemd")
class ActivationTest(SignTest):
    def activate(self, listener):
        sign = Sign(self.scratch())
        script = 'exec env LISTEN_PID=$$ LISTEN_FDS=1 LISTEN_FDNAMES=tcp "$@" 3<&0 </dev/null'
        sign.start(wrapper=["sh", "-c", script, "sh"], stdin=listener)
        self.addCleanup(sign.stop)
        return sign

    def test_a_client_that_came_before_the_daemon_is_served(self):
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        early = self.enterContext(socket.create_connection(listener.getsockname(), PATIENCE_S))
        early.sendall(b'{"text": "Early"}')
        sign = self.activate(listener)
        self.assertEqual(json.loads(early.recv(100)), OK)
        sign.reload({"tcp": {"max_clients": 5}})
        self.assertEqual(sign.port, listener.getsockname()[1])
        self.assertShows(sign, "Early")

    def test_a_socket_beyond_loopback_needs_access_too(self):
        listener = self.enterContext(socket.socket())
        listener.bind(("0.0.0.0", 0))
        with self.assertRaisesRegex(AssertionError, "other machines can reach"):
            self.activate(listener)


if __name__ == "__main__":
    unittest.main()
