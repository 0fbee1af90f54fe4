"""Topics, replies, status and Home Assistant's discovery, through a real broker."""
import json
import unittest

from broker import BrokerTest
from support import HUB75CTL, OK, picture_of, render, run, wait_until

try:
    import jinja2
except ImportError:
    jinja2 = None

OWN = "hub75d/sign/test"


class Topics(BrokerTest):
    def setUp(self):
        self.broker = self.start_broker()
        self.sign = self.join(self.broker, {"groups": ["hall"]}, home_assistant=True)
        self.peer = self.listen(self.broker, f"{OWN}/reply", f"{OWN}/event", "hub75d/reply/#")

    def ask(self, topic, payload):
        self.peer.publish(topic, payload)
        reply = self.peer.next("/reply").json()
        self.assertEqual((reply.pop("sign"), reply.pop("topic")), ("test", topic))
        return reply

    def status_with(self, **wanted):
        def published():
            status = json.loads(self.broker.retained(f"{OWN}/status").get(f"{OWN}/status", "{}"))
            return wanted.items() <= status.items() and status
        return wait_until(published, f"a status with {wanted}")

    def test_a_sign_takes_its_own_topics_and_no_others(self):
        for scope in ("sign/test", "group/hall", "all"):
            self.peer.publish("hub75d/group/yard/in", "Not here")
            self.peer.publish("hub75d/sign/other/in", "Nor here")
            self.assertEqual(self.ask(f"hub75d/{scope}/in", f"Cổng {scope[:3]}"), OK)
            self.assertShows(self.sign, f"Cổng {scope[:3]}")
        self.assertIn({"event": "started", "id": "main"},
                      [message.json() for message in self.peer.inbox])
        self.assertEqual(self.sign.status()["mqtt"]["taken"], 3)

    def test_each_kind_of_topic(self):
        self.ask(f"{OWN}/in/var/gate", "B12\n")
        self.ask(f"{OWN}/in/message/gate", {"spans": [{"var": "gate"}]})
        self.assertShows(self.sign, "B12")
        self.ask(f"{OWN}/in/message/gate", "")
        self.ask(f"{OWN}/in/text", '{"a": 1}')
        self.assertShows(self.sign, {"text": '{"a": 1}'})
        self.ask(f"{OWN}/in/notify", "Door")
        snapshot = self.ask(f"{OWN}/in", {"cmd": "snapshot"})
        self.assertEqual(picture_of(snapshot), render("Door"))
        self.ask(f"{OWN}/in/brightness", "40")
        self.ask(f"{OWN}/in/power", "OFF")
        self.status_with(brightness=40, power=False, text='{"a": 1}')

    def test_a_picture_file_becomes_the_message_of_its_topic(self):
        png = self.scratch() / "logo.png"
        run(HUB75CTL, "render", "-", "-o", png, "--led-cols=64", stdin="Logo")
        self.assertTrue(self.ask(f"{OWN}/in/message/logo", png.read_bytes())["ok"])
        self.assertShows(self.sign, "Logo")
        self.status_with(showing="logo")

    def test_errors_are_answered_and_change_nothing(self):
        self.ask(f"{OWN}/in", "Kept")
        for leaf, payload, code, word in [
            ("in", '{"text": "x", "colr": "red"}', "unknown_key", "color"),
            ("in", '{"text": ', "bad_json", "line 1"),
            ("in", b"caf\xe9 au lait", "bad_text", "UTF-8"),
            ("in", "x" * (2 << 20), "too_large", "1 MiB"),
            ("in/brightnes", "40", "unknown_key", "in/brightness"),
            ("in/brightness", "400", "bad_value", "100"),
        ]:
            self.assertRefused(self.ask(f"{OWN}/{leaf}", payload), code, word)
        self.assertShows(self.sign, "Kept")

    def test_replies_go_where_they_are_asked_for_but_never_to_a_sign(self):
        self.peer.publish(f"{OWN}/in", "One", respond=("hub75d/reply/desk", b"\0\xff7"))
        self.assertEqual(self.peer.next("/desk").properties, b"\x09\0\3\0\xff7")
        self.peer.publish(f"{OWN}/in", "Two", respond=(f"{OWN}/in/text", b"8"))
        self.assertTrue(self.peer.next(f"{OWN}/reply").json()["ok"])
        self.assertShows(self.sign, "Two")

    def test_a_burst_is_answered_in_order(self):
        for number in range(300):
            self.peer.publish(f"{OWN}/in/command/{number}", {"cmd": "set", "vars": {"n": number}})
        topics = [self.peer.next("/reply").json()["topic"] for _ in range(300)]
        self.assertEqual(topics, [f"{OWN}/in/command/{number}" for number in range(300)])
        self.assertEqual(self.sign.ask({"cmd": "list"})["vars"], {"n": "299"})

    def test_status_follows_other_transports_and_the_will_ends_it(self):
        self.sign.ask("é" * 300)
        self.status_with(text="é" * 255, showing="main")
        watcher = self.listen(self.broker, f"{OWN}/availability")
        for end in (self.sign.stop, self.sign.kill):
            self.assertEqual(watcher.next().payload, b"online")
            end()
            self.assertEqual(watcher.next().payload, b"offline")
            self.assertEqual(list(self.broker.retained("+/+/+/availability").values()),
                             [b"offline"])
            self.sign.start()

    @unittest.skipUnless(jinja2, "needs python3-jinja2")
    def test_home_assistant_can_drive_what_it_discovers(self):
        self.status_with(name="test")
        configs = {}
        for topic, payload in self.broker.retained("homeassistant/#").items():
            self.assertRegex(topic, r"^homeassistant/\w+/[a-zA-Z0-9_-]+/[a-zA-Z0-9_-]+/config$")
            config = json.loads(payload)
            configs[topic.split("/")[3]] = {
                key: value.replace("~", config["~"]) if key.endswith("_topic") else value
                for key, value in config.items()}
        self.assertEqual(len({config["unique_id"] for config in configs.values()}), len(configs))

        self.ask(configs["text"]["command_topic"], "Open")
        self.ask(configs["notify"]["command_topic"], "Door")
        self.ask(configs["panel"]["brightness_command_topic"], "25")
        self.ask(configs["panel"]["command_topic"], "ON")
        status = self.status_with(brightness=25, showing="notify")
        templates = jinja2.Environment(undefined=jinja2.StrictUndefined)
        states = {}
        for name, config in configs.items():
            self.assertEqual(config["availability_topic"], f"{OWN}/availability")
            for key in (key for key in config if key.endswith("value_template")):
                self.assertEqual(config["state_topic"], f"{OWN}/status")
                states[name + key.removesuffix("value_template")] = templates.from_string(
                    config[key]).render(value_json=status)
        self.assertGreater(float(states.pop("refresh")), 50)
        self.assertEqual(int(states.pop("late_frames")), status["pacing"]["repeated"])
        self.assertEqual(states, {
            "panelstate_": "ON", "panelbrightness_": "25", "text": "Open", "showing": "notify",
            "messages": "2", "uptime": "0", "storage": "OFF"})
