"""Messages and replies over TCP."""
import base64
import socket
import time

from support import OK, SignTest, picture_of, render, wait_until


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


class Tcp(SignTest):
    def test_text_ends_at_a_pause_and_the_connection_stays(self):
        sign = self.start()
        client = self.connect(sign)
        for text in ("One\n", "Two\nlines"):
            self.assertEqual(client.ask(text), OK)
            self.assertShows(sign, text)
        self.assertEqual(client.finish(), [])

    def test_an_empty_line_blanks_and_an_empty_connection_does_not(self):
        sign = self.start()
        sign.ask("Open")
        self.assertEqual(sign.send(""), [])
        self.assertShows(sign, "Open")
        self.assertEqual(sign.ask("\n"), OK)
        self.assertEqual(sign.snapshot().lit(), set())

    def test_ipv6(self):
        if not has_ipv6():
            self.skipTest("this machine has no IPv6 loopback")
        sign = self.start({"tcp": {"listen": "[::1]:0"}})
        self.assertEqual(self.connect(sign, host="::1").ask("Six"), OK)
        self.assertRegex(sign.log(), r'\[::1\]:\d+: show "Six"')

    def test_replies_keep_their_order_and_snapshots_their_page(self):
        sign = self.start()
        replies = sign.send('{"text": "A"} {"cmd": "snapshot"} {"text": 5, "x": 1}\n'
                            '{"text": "B", "persist": false}{"cmd": "snapshot"}\n'
                            '{\n  "cmd": "status"\n}\nC\n')
        self.assertEqual([reply["ok"] for reply in replies], [True, True, False] + [True] * 4)
        self.assertEqual(picture_of(replies[1]), render("A"))
        self.assertEqual(picture_of(replies[4]), render("B"))
        self.assertEqual(replies[5]["showing"], "main")
        self.assertShows(sign, "C")

    def test_a_long_run_of_commands(self):
        sign = self.start()
        self.assertEqual(sign.send("".join(f'{{"text": "{i}"}}\n' for i in range(600))), [OK] * 600)
        self.assertShows(sign, "599")

    def test_a_sender_that_does_not_wait_for_replies(self):
        sign = self.start()
        with sign.connect() as client:
            client.write('{"cmd": "status"}' * 50 + "\nGone")
        wait_until(lambda: sign.snapshot() == render("Gone"), "the page")

    def test_many_clients(self):
        sign = self.start()
        clients = [self.connect(sign) for _ in range(300)]
        for number, client in enumerate(clients):
            client.write({"cmd": "set", "vars": {"last": str(number)}})
        self.assertEqual([client.read() for client in clients], [OK] * len(clients))
        self.assertEqual(clients[0].ask({"cmd": "status"})["tcp"]["clients"], len(clients))

    def test_a_snapshot_is_before_brightness_and_may_be_png(self):
        sign = self.start()
        self.assertEqual(sign.send('{"text": "Dim"}{"cmd": "brightness", "percent": 10}'), [OK] * 2)
        self.assertShows(sign, "Dim")
        reply = sign.ask({"cmd": "snapshot", "format": "png"})
        if reply.get("code") == "unsupported":
            self.skipTest("built without PNG")
        self.assertEqual(base64.b64decode(reply["data"])[:4], b"\x89PNG")

    def test_a_watcher_gets_events_even_after_closing_its_side(self):
        sign = self.start()
        watcher = self.connect(sign)
        self.assertEqual(watcher.ask({"cmd": "watch"}), OK)
        watcher.socket.shutdown(socket.SHUT_WR)
        self.assertEqual(sign.ask({"id": "brief", "text": "Hi", "ttl": 0.1}), OK)
        events = iter(watcher.read, None)
        self.assertIn(("expired", "brief"), ((one["event"], one.get("id")) for one in events))


class TextAsPeopleHaveIt(SignTest):
    TEXT = "Hà Nội"

    def test_unicode_forms_and_line_ends(self):
        sign = self.start()
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"):
            for message in ("Hà\r\nNội\r\n", "Hà\rNội", '{\r\n"text": "Hà\\nNội"}\r\n'):
                with self.subTest(encoding=encoding, message=message):
                    sign.ask({"cmd": "clear"})
                    self.assertEqual(sign.ask(message.encode(encoding)), OK)
                    self.assertShows(sign, "Hà\nNội")

    def test_a_character_split_by_a_pause(self):
        sign = self.start()
        client = self.connect(sign)
        client.write(self.TEXT.encode()[:-2])
        time.sleep(0.2)
        client.write(self.TEXT.encode()[-2:])
        self.assertEqual(client.finish(), [OK])
        self.assertShows(sign, self.TEXT)

    def test_telnet(self):
        sign = self.start()
        client = self.connect(sign)
        client.write(bytes.fromhex("fffb1f fffb20 fffb18 fffb27 fffd01 fffb03 fffd03"))
        time.sleep(0.2)
        client.write(self.TEXT + "\r\n")
        self.assertEqual(client.finish(), [OK])
        self.assertShows(sign, self.TEXT)

    def test_the_port_has_its_encoding(self):
        for encoding, message, text in (("windows-1258", b"H\xe0 N\xf4\xf2i", self.TEXT),
                                        ("windows-1252", b"Caf\xe9 5\x80", "Café 5€")):
            with self.subTest(encoding):
                sign = self.start({"tcp": {"encoding": encoding}})
                self.assertEqual(sign.ask(message), OK)
                self.assertShows(sign, text)
                self.assertEqual(sign.ctl("show", "Đà Lạt").returncode, 0)
                self.assertShows(sign, "Đà Lạt")
