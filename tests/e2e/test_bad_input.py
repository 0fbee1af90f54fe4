"""Bad input gets one clear error, and harms neither the display nor other clients."""
import random
import resource
import socket

from support import OK, SignTest, wait_until

MIB = 1 << 20


class BadInput(SignTest):
    def start_showing(self, settings=None, **popen):
        self.sign = self.start(settings, **popen)
        self.bystander = self.connect(self.sign)
        self.assertEqual(self.bystander.ask({"text": "Open"}), OK)
        return self.sign

    def tearDown(self):
        self.assertTrue(self.bystander.ask({"cmd": "status"})["ok"])
        self.assertShows(self.sign, "Open")

    def test_each_gets_one_error_that_names_the_cause(self):
        sign = self.start_showing()
        cases = [
            ('{"text": "a",}', "bad_json", "line 1, column 14"),
            ('{"text": "unfinished', "bad_json", "line 1"),
            ('{"text": "two\nlines"}\n', "bad_json", "newline"),
            ('{"text": ["a"]}', "bad_value", "text"),
            ('{"cmd": "brightness", "percent": "half"}', "bad_value", "percent"),
            ('{"cmd": "snapshot", "fromat": "png"}', "unknown_key", '"format"'),
            ('{"text": "a", "font": "no-such-font"}', "not_found", "no-such-font"),
            (b"Caf\xe9 au lait", "bad_text", '"encoding"'),
            (random.Random(1).randbytes(50000), "bad_text", "line 1"),
            ("x" * (MIB + 1), "too_large", "1 MiB"),
            ('{"text": "' + "x" * 3 * MIB + '"}', "too_large", "1 MiB"),
            ('{"a":' * 100000, "bad_json", "nested"),
            ('{"a":' + "[" * 100000 + "]" * 100000 + "}", "bad_json", "nested"),
        ]
        for message, code, cause in cases:
            with self.subTest(message[:40]):
                self.assertRefused(sign.ask(message), code, cause)
        self.assertIn('did you mean "snapshot"', sign.ask({"cmd": "snapshoot"})["error"])

    def test_the_connection_is_usable_after_an_error(self):
        client = self.connect(self.start_showing())
        for message in ('{"text": }\n', "x" * 2 * MIB + "\n", '{"a": "' + "x" * 2 * MIB + '"}'):
            self.assertFalse(client.ask(message)["ok"])
            self.assertEqual(client.ask({"cmd": "status"})["showing"], "main")

    def test_http_is_dropped(self):
        client = self.connect(self.start_showing())
        client.write('POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 17\r\n\r\n')
        self.assertRefused(client.read(), "unsupported", "HTTP")
        client.write('{"text": "Wrong"}')
        self.assertIsNone(client.read())

    def test_silent_clients_are_told_and_closed(self):
        sign = self.start_showing({"tcp": {"timeout_s": 1}})
        silent, stalled = self.connect(sign), self.connect(sign)
        stalled.write('{"text": "half')
        for client, cause in ((silent, "tcp.timeout_s"), (stalled, "not finished")):
            self.assertRefused(client.read(), "timeout", cause)
            self.assertIsNone(client.read())

    def test_a_client_that_never_reads_is_closed(self):
        sign = self.start_showing({"tcp": {"timeout_s": 1}})
        with self.assertRaises(ConnectionError), sign.connect() as client:
            for _ in range(10000):
                client.write('{"cmd": "snapshot"}' * 1000)
        self.assertEqual(sign.log().count("does not read its replies"), 1)

    def test_unfinished_messages_share_one_memory_limit(self):
        sign = self.start_showing()
        clients = [self.connect(sign) for _ in range(24)]
        for client in clients:
            client.write('{"text": "' + "x" * (MIB - 100))
        wait_until(lambda: sign.log().count("too many large messages") >= 8, "the limit")
        for client in clients:
            client.socket.shutdown(socket.SHUT_WR)
        self.assertEqual({client.read()["code"] for client in clients}, {"busy", "bad_json"})

    def test_silent_clients_make_room_for_a_new_one(self):
        sign = self.start_showing({"tcp": {"max_clients": 3}})
        first, _ = self.connect(sign), self.connect(sign)
        self.assertTrue(sign.status()["ok"])
        self.assertRefused(first.read(), "busy", "too many clients")

    def test_pages_are_saved_when_clients_want_every_descriptor(self):
        sign = self.start_showing(
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (80, 80)))
        for _ in range(100):
            self.connect(sign)
        self.assertEqual(sign.ask({"cmd": "brightness", "percent": 70}), OK)

    def test_descriptors_that_run_out_anyway(self):
        sign = self.start_showing()
        resource.prlimit(sign.process.pid, resource.RLIMIT_NOFILE, (40, 40))
        for _ in range(40):
            self.connect(sign)
        self.assertTrue(sign.status()["ok"])
        self.assertIn("cannot take another client", sign.log())

    def test_text_stays_text_in_the_log(self):
        sign = self.start_showing()
        sign.ask(r'{"id": "low", "priority": -1, "text": "%n%s\u001b[2J\nhub75d: forged\u009b"}')
        sign.ask({"\033]0;title\a": 1})
        self.assertIn(r'show "%n%s\u001B[2J\nhub75d: forged', sign.log())
        self.assertNotRegex(sign.log(), "[\033\a\u009b]")

    def test_a_flood_of_errors_does_not_flood_the_log(self):
        sign = self.start_showing()
        self.assertEqual(len(sign.send('{"cmd": 1}' * 2000)), 2000)
        self.assertLess(sign.log().count("\n"), 200)
