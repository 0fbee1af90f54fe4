"""Starting, checking, restarting and resting."""
import json
import pathlib
import re
import signal
import subprocess
import time

from support import HUB75D, OK, ROOT, Sign, SignTest, picture_of, render, run, wait_until
from terminal import Line


class Check(SignTest):
    def check(self, text, *arguments):
        path = self.scratch() / "sign.json"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return run(HUB75D, "--check", "--config", path, *arguments)

    def test_the_shipped_settings_are_good(self):
        paths = list((ROOT / "conf").glob("*.json"))
        self.assertIn(ROOT / "conf/hub75d.json", paths)
        for path in paths:
            done = run(HUB75D, "--check", "--config", path)
            self.assertEqual(done.returncode, 0, done.stderr)

    def test_a_file_from_notepad_with_a_flag_over_it(self):
        done = self.check('{\r\n"panel": {"cols": 64}}\r\n'.encode("utf-16"), "--led-chain=2")
        self.assertIn(b"128x32", done.stdout)

    def test_errors_name_file_line_and_key(self):
        empty = self.scratch() / "empty"
        empty.touch()
        for text, place in (('{\n"text": {\n"font": "nowhere"}}', "line 3: text.font"),
                            ('{\n"acess": {}}', 'line 2: acess: unknown key; did you mean "access'),
                            (f'{{"access": {{"token_file": "{empty}"}}}}', "line 1: access.token")):
            done = self.check(text)
            self.assertEqual(done.returncode, 1)
            self.assertIn("sign.json: " + place, done.stderr)

    def test_wrong_options(self):
        for option, advice in (("--chek", '"--check"'), ("sign.json", "--config FILE")):
            done = run(HUB75D, option)
            self.assertEqual(done.returncode, 2)
            self.assertIn(advice, done.stderr)


class Life(SignTest):
    def test_a_first_boot_shows_name_and_address(self):
        sign = self.start({"name": "Hall", "panel": {"chain": 2, "parallel": 2}})
        greeting = sign.snapshot()
        self.assertTrue(greeting.lit())
        sign.ask({"text": f"Hall\n127.0.0.1\nport {sign.port}", "size": "fit"})
        self.assertEqual(sign.snapshot(), greeting)

    def test_the_address_is_shown_when_the_network_comes(self):
        if subprocess.run("unshare --net ip link add lan type veth", shell=True,
                          capture_output=True).returncode != 0:
            self.skipTest("needs unshare, ip and the right to make a network namespace")
        line = self.enterContext(Line(self.scratch() / "port"))
        sign = Sign(self.scratch(), {"panel": {"chain": 2}, "serial": [{"device": str(line.path)}],
                                     "tcp": {"listen": "*:7575"}, "access": {"allow": ["::1"]}})
        self.addCleanup(sign.stop)
        sign.start(wrapper=["unshare", "--net"])

        def shows(text):
            expected = render({"text": text, "size": "fit"}, "--led-chain=2")
            return picture_of(line.ask({"cmd": "snapshot"})) == expected
        self.assertTrue(shows("test\nno network"))
        subprocess.run(["nsenter", "--net", "--target", str(sign.process.pid), "ip", "-batch", "-"],
                       check=True, input=b"link add lan type veth peer name far\nlink set far up\n"
                       b"link set lan up\naddress add 192.0.2.7/24 dev lan\n")
        wait_until(lambda: shows("test\n192.0.2.7"), "the address")

    def test_page_and_brightness_come_back(self):
        sign = self.start()
        for percent, end in ((30, sign.stop), (60, sign.kill)):
            self.assertEqual(sign.ask(f"Page {percent}"), OK)
            self.assertEqual(sign.ask({"cmd": "brightness", "percent": percent}), OK)
            end()
            sign.start()
            self.assertShows(sign, f"Page {percent}")
            self.assertEqual(sign.status()["brightness"], percent)

    def test_a_page_that_cannot_be_saved_is_shown_and_says_so(self):
        blocked = self.scratch() / "file"
        blocked.touch()
        sign = self.start({"state_dir": str(blocked / "state")})
        for _ in range(2):
            self.assertRefused(sign.ask("Unsaved"), "not_saved")
        self.assertShows(sign, "Unsaved")
        self.assertEqual(sign.ask({"id": "live", "text": "Live", "persist": False}), OK)

    def test_a_port_in_use_is_named(self):
        sign = self.start()
        second = self.scratch() / "second.json"
        tcp = {"listen": f"127.0.0.1:{sign.port}"}
        second.write_text(json.dumps({**sign.settings, "tcp": tcp}))
        done = run(HUB75D, "--config", second)
        self.assertEqual(done.returncode, 1)
        self.assertIn(f"cannot listen on 127.0.0.1:{sign.port}", done.stderr)

    def test_ctrl_z_and_a_hangup_under_nohup_stop_nothing(self):
        sign = self.start(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        for how in (signal.SIGTSTP, signal.SIGHUP):
            sign.process.send_signal(how)
            self.assertEqual(sign.ask("Still here"), OK)

    def test_the_loop_sleeps_on_a_still_page(self):
        sign = self.start()
        self.connect(sign).ask("Still")
        status = pathlib.Path(f"/proc/{sign.process.pid}/task/{sign.process.pid}/status")

        def sleeps_a_while():
            before = re.findall(r"ctxt_switches:.*", status.read_text())
            time.sleep(1.2)
            return before == re.findall(r"ctxt_switches:.*", status.read_text())
        wait_until(sleeps_a_while, "a second without a wake-up")
