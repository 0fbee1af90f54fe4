"""access.allow and the token. Other addresses of 127.0.0.0/8 play the strangers."""
from support import OK, SignTest

TOKEN = "correct horse"


class Access(SignTest):
    def start_with_token(self, **access):
        self.token_file = self.scratch() / "token"
        self.token_file.write_bytes(f"{TOKEN}\r\n".encode("utf-8-sig"))
        return self.start({"access": {"token_file": str(self.token_file), **access}})

    def test_only_listed_addresses_are_let_in(self):
        sign = self.start({"access": {"allow": ["127.0.0.0/31"]}})
        self.assertEqual(sign.ask("Ours"), OK)
        stranger = self.connect(sign, source="127.0.0.2")
        self.assertRefused(stranger.ask({"text": "Theirs"}), "denied", "access.allow")
        self.assertIsNone(stranger.read())
        self.assertShows(sign, "Ours")

    def test_every_command_needs_the_token(self):
        sign = self.start_with_token()
        names = "show remove clear set brightness power list status watch snapshot".split()
        for message in ["Text"] + [{"cmd": name} for name in names]:
            self.assertRefused(sign.ask(message), "denied", "auth")
        self.assertEqual(sign.send(f'{{"cmd": "auth", "token": "{TOKEN}"}}\nIn\n'), [OK, OK])

    def test_listed_addresses_need_no_token(self):
        sign = self.start_with_token(allow=["127.0.0.1"])
        self.assertEqual(sign.ask("Ours"), OK)
        other = self.connect(sign, source="127.0.0.2")
        self.assertRefused(other.ask({"text": "Theirs"}), "denied")
        self.assertShows(sign, "Ours")
        self.assertEqual(other.ask({"cmd": "auth", "token": TOKEN}), OK)
        self.assertEqual(other.ask({"text": "Theirs"}), OK)

    def test_three_mistakes_end_the_connection(self):
        replies = self.start_with_token().send('{"cmd": "auth", "token": "correct"}' * 9)
        self.assertEqual([reply["code"] for reply in replies], ["denied"] * 3)

    def test_the_token_is_never_logged(self):
        sign = self.start_with_token()
        for message in ('{"cmd": "auth" "%s"}', '{"cmd": "auth", "token": "%s"}{"cmd": "status"}'):
            sign.send(message % TOKEN)
        self.assertNotIn(TOKEN, sign.log())

    def test_hub75ctl_sends_the_token(self):
        sign = self.start_with_token()
        refused = sign.ctl("show", "Hi")
        self.assertEqual(refused.returncode, 1)
        self.assertIn("--token-file", refused.stderr)
        self.assertEqual(sign.ctl("show", "Hi", "--token-file", self.token_file).returncode, 0)
