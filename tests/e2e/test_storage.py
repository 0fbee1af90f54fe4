"""What a restart, a kill and a failing disk leave of the playlist."""
import itertools
import random
import resource
import shutil
import threading

from support import OK, SignTest

FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"


def stored_texts(sign):
    """The text of each message, by its id."""
    with sign.connect() as client:
        ids = [m["id"] for m in client.ask({"cmd": "list"})["messages"] if m["id"] != "greeting"]
        return {id_: client.ask({"cmd": "list", "id": id_})["messages"][0]["content"]["text"]
                for id_ in ids}


def files(sign):
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns)
            for path in sign.state_dir.iterdir()}


class StorageTest(SignTest):
    def push_until_killed(self, sign, delay_s, numbers, acknowledged):
        """Returns the push that was under way, which may or may not have been stored."""
        with sign.connect() as client:
            killer = threading.Timer(delay_s, sign.kill)
            killer.start()
            try:
                for number in numbers:
                    push = {"id": f"m{number % 7}", "text": f"Page {number}"}
                    try:
                        reply = client.ask(push)
                    except ConnectionError:
                        reply = None
                    if reply is None:
                        return {push["id"]: push["text"]}
                    self.assertEqual(reply, OK)
                    acknowledged[push["id"]] = push["text"]
            finally:
                killer.join()

    def test_200_kills_lose_no_acknowledged_page(self):
        moments, numbers, expected = random.Random(1), itertools.count(), {}
        sign = self.start()
        for kill in range(200):
            unsure = self.push_until_killed(sign, moments.uniform(0, 0.04), numbers, expected)
            sign.start()
            found = stored_texts(sign)
            self.assertIn(found, [expected, {**expected, **unsure}], f"after kill {kill}")
            self.assertNotIn("damaged", sign.log())
            expected = found
        self.assertEqual(len(expected), 7)

    def test_the_whole_state_returns(self):
        sign = self.start()
        for command in [{"spans": [{"var": "gate"}], "priority": 2},
                        {"id": "later", "text": "x", "schedule": {"date": "2099-01-01"}},
                        {"cmd": "set", "vars": {"gate": "Cửa 7"}},
                        {"cmd": "brightness", "percent": 35}]:
            self.assertEqual(sign.ask(command), OK)
        listed = sign.ask({"cmd": "list"})
        sign.kill()
        sign.start()
        self.assertShows(sign, "Cửa 7")
        self.assertEqual(sign.ask({"cmd": "list"}), listed)
        self.assertEqual(sign.status()["brightness"], 35)

    def test_repeats_and_live_feeds_write_nothing(self):
        sign = self.start()
        sign.ask("Same")
        before = files(sign)
        self.assertEqual(sign.ask("Same"), OK)
        self.assertEqual(sign.ask({"text": "Live", "persist": False}), OK)
        self.assertShows(sign, "Live")
        sign.stop()
        sign.start()
        self.assertShows(sign, "Same")
        self.assertEqual(sign.ask("Same"), OK)
        self.assertEqual(files(sign), before)

    def test_a_damaged_file_is_set_aside(self):
        sign = self.start()
        sign.ask("Good")
        sign.ask("Last")
        sign.stop()
        state = sign.state_dir / "state.json"
        state.write_bytes(state.read_bytes().replace(b"Last", b"Lost"))
        sign.start()
        self.assertShows(sign, "Good")
        self.assertIn("state.json.damaged-1", sign.log())
        self.assertIn("state.json.damaged-1", files(sign))

    def test_a_full_disk_is_reported_and_the_page_still_shows(self):
        sign = self.start()
        sign.ask("Old")
        before = resource.prlimit(sign.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(sign.process.pid, resource.RLIMIT_FSIZE, (10000, before[1]))
        page = {"text": "New", "vars": {"ballast": "x" * 12000}}
        self.assertRefused(sign.ask(page), "not_saved", "not saved", "File too large")
        self.assertShows(sign, "New")
        resource.prlimit(sign.process.pid, resource.RLIMIT_FSIZE, before)
        self.assertEqual(sign.ask(page), OK)
        sign.kill()
        sign.start()
        self.assertShows(sign, "New")

    def test_a_message_outlasts_the_absence_of_its_font(self):
        sign = self.start()
        font = sign.folder / "own.ttf"
        shutil.copy(FONT, font)
        page = {"text": "Hi", "font": str(font)}
        self.assertEqual(sign.ask(page), OK)
        sign.stop()
        font.unlink()
        sign.start()
        self.assertEqual(sign.status()["playlist"]["failed"], ["main"])
        self.assertIn("own.ttf", sign.log())
        self.assertEqual(sign.ask({"cmd": "brightness", "percent": 50}), OK)
        sign.stop()
        shutil.copy(FONT, font)
        sign.start()
        self.assertShows(sign, page)
