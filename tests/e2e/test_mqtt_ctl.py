"""hub75ctl through a broker."""
import json
import subprocess
import time

from broker import BrokerTest, free_port
from support import HUB75CTL, Picture, render, run, wait_until


class Fleet(BrokerTest):
    def setUp(self):
        self.broker = self.start_broker()
        mqtt = {"broker": self.broker.url, "prefix": "mall/signs"}
        self.signs = {name: self.start({"name": name, "groups": groups, "mqtt": mqtt})
                      for name, groups in (("gate2", ["hall"]), ("gate10", ["hall"]), ("yard", []))}
        for sign in self.signs.values():
            self.online(sign)

    def ctl(self, path, *arguments, status=0, stdin=b""):
        done = run(HUB75CTL, "--sign", f"{self.broker.url}/mall/signs{path}", *arguments,
                   stdin=stdin)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def test_one_sign_and_a_group(self):
        self.ctl("/sign/yard", "show", "Yard")
        spy = self.listen(self.broker, "mall/signs/+/+/in/#")
        done = self.ctl("/group/hall", "--json", "show", "Hall")
        self.assertEqual(list(map(json.loads, done.stdout.splitlines())),
                         [{"sign": "gate2", "ok": True}, {"sign": "gate10", "ok": True}])
        spy.retained()
        self.assertEqual([message.topic for message in spy.inbox], ["mall/signs/group/hall/in"])
        self.assertShows(self.signs["gate10"], "Hall")
        picture = Picture.from_ppm(self.ctl("/sign/yard", "snapshot", "-").stdout)
        self.assertEqual(picture, render("Yard"))
        self.assertEqual(len(self.ctl("/all", "status").stdout.splitlines()), 3)

    def test_offline_signs_are_listed_and_catch_up_with_retain(self):
        self.signs["gate2"].stop()
        rows = [line.split() for line in self.ctl("", "signs").stdout.decode().splitlines()[1:]]
        self.assertEqual([(row[0], row[1], row[2], row[-1]) for row in rows], [
            ("gate2", "offline", "64x32", "hall"), ("gate10", "online", "64x32", "hall"),
            ("yard", "online", "64x32", "-")])
        self.assertIn(b"is offline", self.ctl("/all", "show", "Lost", status=4).stdout)
        self.assertIn(b"unconfirmed", self.ctl("/all?retain", "show", "Kept").stdout)
        self.ctl("/group/new?retain", "send", "-", stdin={"cmd": "brightness", "percent": 5})
        late = self.signs["gate2"]
        late.settings["groups"] = ["new"]
        self.online(late.start())
        self.assertShows(late, "Kept")
        self.assertEqual(late.status()["brightness"], 5)

    def test_watch_follows_a_whole_group(self):
        url = f"{self.broker.url}/mall/signs/group/hall"
        out = self.scratch() / "events"
        with open(out, "wb") as file, subprocess.Popen([HUB75CTL, "--sign", url, "watch"],
                                                       stdout=file) as watcher:
            def heard():
                for sign in reversed(self.signs.values()):
                    sign.ask({"text": str(time.monotonic()), "persist": False})
                return {"gate2", "gate10"} <= set(out.read_text().split())
            try:
                wait_until(heard, "events")
            finally:
                watcher.kill()
        self.assertNotIn("yard", out.read_text())

    def test_failures_name_their_cause(self):
        self.assertIn("/sign/NAME", self.ctl("", "show", "x", status=2).stderr)
        self.assertIn("no such signs", self.ctl("/group/hal", "show", "x", status=2).stderr)
        self.assertIn("no such sign",
                      self.ctl("/sign/yart", "--timeout", "0.5", "show", "x", status=3).stderr)
        self.assertIn("color", self.ctl("/sign/yard", "send", "-", status=1,
                                        stdin={"text": "x", "colr": "red"}).stderr)
        done = run(HUB75CTL, "--sign", f"mqtt://127.0.0.1:{free_port()}", "signs")
        self.assertEqual(done.returncode, 3)
        self.assertIn("refused", done.stderr)
