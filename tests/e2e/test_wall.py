"""Real daemons as one wall, and one daemon with two faces."""
import json
import random
import time

from support import HUB75CTL, OK, Picture, SignTest, picture_of, render, run, wait_until

WIDTH, HEIGHT = 128, 64
PLACES = [(0, 0), (64, 0), (0, 32), (64, 32)]
STEP_S = 0.25


def tile_settings(index):
    """Each sign scans at a rate of its own."""
    x, y = PLACES[index]
    return {"wall": {"width": WIDTH, "height": HEIGHT, "x": x, "y": y},
            "panel": {"limit_refresh": (97, 113, 131, 151)[index]}}


def join(pictures):
    def rows(left, right):
        return b"".join(half.rgb[3 * 64 * y:3 * 64 * (y + 1)]
                        for y in range(32) for half in (left, right))
    return Picture(WIDTH, HEIGHT, rows(*pictures[:2]) + rows(*pictures[2:]))


class Wall(SignTest):
    def setUp(self):
        self.tiles = [self.start(tile_settings(index)) for index in range(4)]
        self.fleet = self.scratch() / "fleet.json"

    def ctl(self, *arguments, stdin=b""):
        signs = {f"s{index}": f"127.0.0.1:{sign.port}" for index, sign in enumerate(self.tiles)}
        self.fleet.write_text(json.dumps({"signs": signs, "groups": {"hall": list(signs)}}))
        return run(HUB75CTL, "--fleet", self.fleet, "--sign", "hall", "wall", *arguments,
                   stdin=stdin)

    def assertInStep(self, large, start):
        """Takes what all five scan within one step of the movement, for four different steps.

        A busy machine can hold up one daemon's frame, so a sample may differ and is taken again.
        A sign that is a step out never agrees.
        """
        clients = [self.connect(sign) for sign in [large, *self.tiles]]
        seen = set()

        def sample():
            time.sleep((start + STEP_S / 2 - time.time()) % STEP_S)
            step = (time.time() - start) // STEP_S
            for client in clients:
                client.write({"cmd": "snapshot"})
            whole, *parts = [picture_of(client.read()) for client in clients]
            if (time.time() - start) // STEP_S == step and join(parts) == whole:
                seen.add(whole)
            return len(seen) >= 4
        wait_until(sample, "four pictures in which the wall equals the large sign")

    def test_four_signs_equal_one_large_sign_also_after_a_restart(self):
        large = self.start({"wall": {}, "panel": {"chain": 2, "parallel": 2}})
        ticker = {"text": "All four as one", "size": 56, "scroll": "left", "speed": 1 / STEP_S}
        # Long in the past, so that it fills the wall, and after the other has had many turns.
        start = round(time.time()) - 40
        dissolve = {"text": "Big", "size": "fit", "enter": "dissolve", "effect_time": 16,
                    "leave": "dissolve", "hold": 1}
        for page in ticker, dissolve:
            command = {**page, "start": start}
            self.assertEqual(self.ctl("send", "-", stdin=command).returncode, 0)
            self.assertEqual(large.ask(command), OK)
            self.assertInStep(large, start)
            self.tiles[1].kill()
            self.tiles[1].start()
            self.assertInStep(large, start)

    def test_a_page_starts_at_one_time_by_the_signs_clocks(self):
        for sign in self.tiles:
            sign.ask({"cmd": "clock", "time": time.time() + 3600})
        watcher = self.connect(self.tiles[3])
        watcher.ask({"cmd": "watch"})
        before = time.time()
        self.assertEqual(self.ctl("show", "Two by two", "--delay", "0.5").returncode, 0)
        starts = {sign.ask({"cmd": "list", "id": "main"})["messages"][0]["start"]
                  for sign in self.tiles}
        self.assertEqual(len(starts), 1)
        self.assertTrue(before + 3600 < starts.pop() < time.time() + 3601)
        while watcher.read() != {"event": "started", "id": "main"}:
            pass
        self.assertGreater(time.time(), before + 0.25)
        expected = render("Two by two", "--led-chain=2", "--led-parallel=2")
        wait_until(lambda: Picture.from_ppm(self.ctl("snapshot", "-").stdout) == expected,
                   "the joined picture")

    def test_a_picture_file_is_spread_over_the_wall(self):
        picture = Picture(WIDTH, HEIGHT, random.Random(1).randbytes(3 * WIDTH * HEIGHT))
        file = self.scratch() / "noise.png"
        self.assertEqual(run(HUB75CTL, "render", "-", "-o", file, "--led-cols=64", "--led-chain=2",
                             "--led-parallel=2", stdin=picture.ppm()).returncode, 0)
        self.assertEqual(self.ctl("send", file, "--delay", "0").returncode, 0)
        wait_until(lambda: join([sign.snapshot() for sign in self.tiles]) == picture, "the picture")

    def test_check_names_the_sign_that_differs(self):
        self.ctl("show", "Same")
        done = self.ctl("check")
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertIn(b"64x32 at 64,32 of 128x64", done.stdout)

        self.tiles[1].ask({"cmd": "clock", "time": time.time() + 30})
        self.tiles[2].ask("Other")
        self.tiles[3].stop()
        del self.tiles[3].settings["wall"]
        self.tiles[3].start()
        done = self.ctl("check", "--json")
        report = json.loads(done.stdout)
        self.assertEqual((done.returncode, report["unshown_pixels"]), (1, 64 * 32))
        self.assertEqual(len(report["problems"]), 3, report)
        for problem, words in zip(report["problems"],
                                  ["s1: its clock", "s2: its messages", "s3: its settings"]):
            self.assertIn(words, problem)

    def test_a_sign_that_is_away_does_not_stop_the_others(self):
        self.tiles[0].stop()
        done = self.ctl("show", "Still here", "--delay", "0")
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("s0", done.stdout.decode() + done.stderr)
        for sign in self.tiles[1:]:
            wait_until(lambda: sign.status()["showing"] == "main", "the page")
        self.assertEqual(self.ctl("chekc").returncode, 2)


class Faces(SignTest):
    def test_two_faces_show_the_same_or_their_own(self):
        sign = self.start({"panel": {"parallel": 2}, "faces": [
            {"name": "street", "box": [0, 0, 64, 32]}, {"name": "yard", "box": [0, 32, 64, 32]}]})
        self.assertEqual(sign.ask("Open"), OK)
        self.assertEqual(sign.snapshot().rgb, render("Open").rgb * 2)
        self.assertEqual(sign.ask({"face": "yard", "text": "Staff"}), OK)
        self.assertEqual(sign.snapshot().rgb, render("Open").rgb + render("Staff").rgb)
        self.assertEqual(render("Open", "--config", sign.config).rgb, render("Open").rgb * 2)
        self.assertRefused(sign.ask({"face": "yrad", "text": "x"}), "not_found", '"yard"')


class Preview(SignTest):
    def test_a_walls_page_is_drawn_from_its_beginning(self):
        config = self.scratch() / "wall.json"
        config.write_text(json.dumps({"wall": {}}))
        ticker = {"text": "Where is it now?", "scroll": "left"}
        self.assertEqual(render(ticker, "--config", config, "--at", 2), render(ticker, "--at", 2))
