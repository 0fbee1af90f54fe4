"""Real senders: ffmpeg, OLA, and hub75ctl's play and mirror."""
import json
import os
import pathlib
import subprocess
import sys
import time
import unittest

from senders import StreamTest, crop, e131, e131_sync, noise, pieces, stream_port, stream_status
from support import HUB75CTL, PATIENCE_S, Picture, run, wait_until

HEAVY = unittest.skipUnless(os.environ.get("HUB75D_FULL"), "belongs to tools/test --full")
# Holds the name of the network namespace that the tests were started in.
OUTSIDE = "HUB75D_OUTER_NETWORK"
OLA_PLUGINS = """artnet dummy e131 espnet ftdidmx gpio karate kinet milinst nanoleaf opendmx
    openpixelcontrol osc pathport renard sandnet shownet spi spidmx stageprofi uartdmx usbdmx
    usbserial"""


def plain(rgb, width=64, height=32):
    return Picture(width, height, bytes(rgb) * width * height)


class VideoTest(StreamTest):
    def spawn(self, *words, **popen):
        process = self.enterContext(subprocess.Popen(list(map(str, words)), **popen))
        self.addCleanup(process.terminate)
        return process

    def ffmpeg(self, *arguments, stdin=b""):
        done = run("ffmpeg", "-loglevel", "error", *arguments, stdin=stdin)
        self.assertEqual(done.returncode, 0, done.stderr)

    def film(self, pictures, *options, rate=25, name="film.nut"):
        """A lossless video file."""
        path = self.scratch() / name
        self.ffmpeg("-f", "ppm_pipe", "-framerate", rate, "-i", "-", *options, "-c:v", "rawvideo",
                    f"file:{path}", stdin=b"".join(picture.ppm() for picture in pictures))
        return path

    def assertDone(self, done):
        self.assertEqual((done.returncode, done.stderr), (0, ""))


class Mistakes(VideoTest):
    def test_messages_name_the_fix(self):
        bare, sign = self.start(), self.start_stream("tcp")
        for target, words, status, text in [
                (bare, ["play", "-"], 1, '"streams": {"tcp"'),
                (sign, ["play", "--stream", "door", "-"], 1, 'no stream "door"'),
                (sign, ["play", "nowhere.mp4"], 1, "nowhere.mp4: No such file"),
                (sign, ["mirror", "--area", "64x32+5"], 2, "WIDTHxHEIGHT+X+Y"),
                (sign, ["mirror", "--window", "firefox"], 2, "xwininfo")]:
            done = target.ctl(*words)
            self.assertEqual(done.returncode, status, done.stderr)
            self.assertIn(text, done.stderr)
        for variable, words, text in [("PATH=/nowhere", ["play", "-"], "apt install ffmpeg"),
                                      ("DISPLAY=", ["mirror"], "DISPLAY is not set"),
                                      ("WAYLAND_DISPLAY=w", ["mirror"], "Wayland")]:
            done = run("env", "-u", "WAYLAND_DISPLAY", variable, HUB75CTL, "--sign",
                       f"127.0.0.1:{sign.port}", *words)
            self.assertIn(text, done.stderr)


@HEAVY
class Ffmpeg(VideoTest):
    def test_it_sends_raw_and_ppm_frames_over_tcp(self):
        sign = self.start_stream("tcp")
        formats = (["-f", "rawvideo", "-pix_fmt", "rgb24"], ["-f", "image2pipe", "-c:v", "ppm"])
        for seed, options in enumerate(formats):
            film = self.film([noise(7), noise(8), noise(seed)])
            self.ffmpeg("-re", "-i", film, *options, f"tcp://127.0.0.1:{stream_port(sign, 'tcp')}")
            self.await_picture(sign, noise(seed))
        status = stream_status(sign, "tcp")
        self.assertEqual((status["frames"], status["bad"]), (6, 0))

    def test_play_keeps_uneven_timestamps(self):
        sign = self.start_stream("tcp")
        film = self.film(map(noise, range(3)), "-vf", "setpts=N*N*3", "-fps_mode",
                         "passthrough", rate=10, name="12:30 -news.nut")
        begun = time.monotonic()
        player = self.spawn(HUB75CTL, "--sign", f"127.0.0.1:{sign.port}", "play", film.name,
                            cwd=film.parent)
        self.await_picture(sign, noise(2))
        self.assertGreater(time.monotonic() - begun, 1.2 - 0.02)
        self.assertEqual(player.wait(PATIENCE_S), 0)

    def test_play_fits_by_the_true_shape(self):
        sign = self.start_stream("tcp")
        white = [plain([255] * 3, 100, 100)]
        for words, options, lit in [([], [], range(16, 48)),
                                    ([], ["-vf", "setsar=3/2"], range(8, 56)),
                                    (["--fit", "cover"], [], range(64)),
                                    (["--fit", "stretch"], [], range(64))]:
            self.assertDone(sign.ctl("play", *words, self.film(white, *options)))
            self.assertEqual(sign.snapshot().lit(), {(x, y) for x in lit for y in range(32)})

    def test_play_reads_a_pipe_and_reports_bad_files(self):
        sign = self.start_stream("tcp")
        self.assertDone(sign.ctl("play", "--live", "-", stdin=self.film([noise(1)]).read_bytes()))
        self.assertEqual(sign.snapshot(), noise(1))
        done = sign.ctl("play", sign.config)
        self.assertEqual(done.returncode, 1)
        self.assertIn("ffmpeg has failed", done.stderr)

    def test_play_outlasts_a_restart_and_yields_to_a_newer_sender(self):
        sign = self.start_stream("tcp")
        sign.settings["streams"]["tcp"]["listen"] = f"127.0.0.1:{stream_port(sign, 'tcp')}"
        player = self.spawn(HUB75CTL, "--sign", f"127.0.0.1:{sign.port}", "play", "--loop",
                            self.film([noise(1)] * 5), stderr=subprocess.PIPE, text=True)
        self.await_picture(sign, noise(1))
        sign.stop()
        self.await_picture(sign.start(), noise(1))
        self.sender(sign, "tcp").sendall(noise(2).ppm())
        self.assertEqual(player.wait(PATIENCE_S), 1)
        self.assertRegex(player.stderr.read(), r"(?s)is lost.*is back.*taken the stream over")

    def test_play_fills_a_wall_from_the_fleet_file(self):
        corners = [(x, y) for y in (0, 32) for x in (0, 64)]
        signs = [self.start_stream("tcp", {"wall": {"width": 128, "height": 64, "x": x, "y": y}})
                 for x, y in corners]
        places = {f"tile{i}": f"127.0.0.1:{sign.port}" for i, sign in enumerate(signs)}
        fleet = self.scratch() / "fleet.json"
        fleet.write_text(json.dumps({"signs": places, "groups": {"lobby": list(places)}}))
        last = noise(2, 128, 64)
        film = self.film([noise(1, 128, 64), last])
        begun = time.monotonic()
        self.assertDone(run(HUB75CTL, "--fleet", fleet, "--sign", "lobby", "play", "--delay", 1,
                            film))
        for sign, corner in zip(signs, corners):
            self.await_picture(sign, crop(last, *corner, 64, 32))
            self.assertGreater(time.monotonic() - begun, 1)

    def test_mirror_shows_the_desktop_or_a_part(self):
        sign = self.start_stream("tcp")
        server = self.spawn("Xvfb", "-displayfd", 1, "-screen", 0, "256x128x24", "-nolisten", "tcp",
                            "-noreset", stdout=subprocess.PIPE, text=True)
        display = ":" + server.stdout.readline().strip()
        mirror = ["mirror", "--display", display, "--no-pointer", "--duration", 0.2]
        run("xsetroot", "-display", display, "-solid", "#ff8000")
        self.assertDone(sign.ctl(*mirror))
        self.assertEqual(sign.snapshot(), plain([255, 128, 0]))
        run("xsetroot", "-display", display, "-mod", 16, 16, "-fg", "white", "-bg", "black")
        self.assertDone(sign.ctl(*mirror, "--area", "64x32+3+5"))
        self.assertEqual(sign.snapshot().lit(), {(x, y) for x in range(64) for y in range(32)
                                                 if (x + 3) % 16 == 0 or (y + 5) % 16 == 0})


def is_mapped_root():
    """Whether root is the only user there is, as after --map-root-user."""
    return pathlib.Path("/proc/self/uid_map").read_text().split()[2:] == ["1"]


def network():
    return os.readlink("/proc/self/ns/net")


@HEAVY
@unittest.skipIf(OUTSIDE in os.environ, "runs outside the namespace")
class Lighting(unittest.TestCase):
    def test_in_a_network_of_its_own(self):
        unshare = ["unshare", "--net"] + (["--map-root-user"] if os.geteuid() else [])
        if run(*unshare, "true").returncode != 0:
            self.skipTest("network namespaces are not allowed here")
        done = subprocess.run([*unshare, sys.executable, "-B", "-m", "unittest", "test_video.Ola"],
                              env={**os.environ, OUTSIDE: network()}, capture_output=True,
                              text=True, cwd=os.path.dirname(__file__))
        self.assertTrue(done.returncode == 0 and "OK\n" in done.stderr, done.stderr)


@unittest.skipIf(os.environ.get(OUTSIDE, network()) == network(), "runs inside the namespace")
class Ola(VideoTest):
    """The sign is 192.0.2.1, and the console 192.0.2.2 in a namespace at the cable's far end."""

    def setUp(self):
        super().setUp()
        holder = self.spawn("unshare", "--net", "sh", "-c", "echo; exec cat", stdin=subprocess.PIPE,
                            stdout=subprocess.PIPE)
        self.assertEqual(holder.stdout.readline(), b"\n")
        self.console = ["nsenter", "--preserve-credentials", "--net", "--target", holder.pid]
        self.assertDone(run("ip", "link", "add", "sign", "type", "veth", "peer", "name", "console",
                            "netns", holder.pid))
        self.addCleanup(run, "ip", "link", "delete", "sign")
        for enter, name, host in ([], "sign", 1), (self.console, "console", 2):
            self.assertDone(run(*enter, "ip", "-batch", "-", stdin=(
                f"link set lo up\naddress add 192.0.2.{host}/24 broadcast + dev {name}\n"
                f"link set {name} up\nroute add default dev {name}\n")))

    def start_listening(self, name, panel):
        access = {"allow": ["192.0.2.2", "127.0.0.1"]}
        return self.start_stream(name, {"access": access, "panel": panel}, listen="*")

    def start_ola(self, plugin, number, universes, options=""):
        """Returns a function that sends a picture. `number` is OLA's for the plugin."""
        folder = self.scratch()
        for other in OLA_PLUGINS.split():
            (folder / f"ola-{other}.conf").write_text("enabled = false\n")
        (folder / f"ola-{plugin}.conf").write_text(f"enabled = true\nip = 192.0.2.2\n{options}")
        for path in folder, *folder.iterdir():
            path.chmod(0o777)
        # It is not meant to run as root.
        user = (["unshare", "--map-user=1", "--map-group=1"] if is_mapped_root() else
                ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"])
        self.spawn(*self.console, *user, "olad", "--config-dir", folder, "--no-http",
                   "--no-register-with-dns-sd", "--log-level", 0)
        wait_until(lambda: b"Device 1" in run(*self.console, "ola_dev_info", "--plugin-id",
                                              number).stdout, "olad")
        for port, universe in enumerate(universes):
            self.assertDone(run(*self.console, "ola_patch", "--device", 1, "--port", port,
                                "--universe", universe))

        def send(picture):
            for universe, levels in zip(universes, pieces(picture, 510)):
                self.assertDone(run(*self.console, "ola_streaming_client", "--universe", universe,
                                    "--dmx", ",".join(map(str, levels))))
        return send

    def check_ola(self, name, number, first, options=""):
        sign = self.start_listening(name, {"cols": 32, "rows": 16})
        send = self.start_ola(name, number, range(first, first + 4), options)
        for picture in noise(1, 32, 16), noise(2, 32, 16):
            wait_until(lambda: send(picture) or sign.snapshot() == picture, "OLA's picture")
        status = stream_status(sign, name)
        self.assertEqual((status["sender"], status["bad"]), ("192.0.2.2", 0))

    def test_e131_by_multicast(self):
        self.check_ola("e131", 11, 1)

    def test_artnet_to_the_node_that_answers_a_poll(self):
        self.check_ola("artnet", 2, 0, "always_broadcast = false\n")

    def test_more_groups_than_a_socket_holds_and_that_of_sync(self):
        sign = self.start_listening("e131", {"cols": 64, "rows": 64})
        script = """if True:
            import socket, sys
            sender = socket.socket(type=socket.SOCK_DGRAM)
            for universe, packet in map(str.split, sys.stdin):
                sender.sendto(bytes.fromhex(packet), (f"239.255.0.{universe}", 5568))"""

        def multicast(packets):
            lines = "".join(f"{universe} {packet.hex()}\n" for universe, packet in packets)
            self.assertDone(run(*self.console, sys.executable, "-c", script, stdin=lines))

        multicast(enumerate(e131(noise(1, 64, 64), 1, synced_by=200), 1))
        self.await_picture(sign, noise(1, 64, 64))
        wait_until(lambda: b"239.255.0.200" in run("ip", "maddress").stdout, "the sync group")
        multicast([(200, e131_sync(1, 200))])
        self.await_count(sign, "e131", "packets", 26)
