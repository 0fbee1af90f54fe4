"""Messages that are laid out on another thread."""
from support import OK, SignTest, as_bytes, wait_until

WORDS = " ".join(f"word{number}" for number in range(3000))


class Large(SignTest):
    def test_replies_and_effects_keep_their_order(self):
        sign = self.start()
        messages = [{"text": WORDS}, {"pages": [WORDS, {"colr": "red"}]},
                    {"id": "b", "text": WORDS}, {"cmd": "remove", "id": "b"}, {"text": "Last"}]
        replies = sign.send(b"".join(map(as_bytes, messages)))
        self.assertRefused(replies.pop(1), "unknown_key", "pages[1].colr")
        self.assertEqual(replies, [OK] * 4)
        self.assertShows(sign, "Last")

    def test_many_at_once_all_arrive_even_from_senders_that_left(self):
        sign = self.start()
        clients = [sign.connect() for _ in range(8)]
        for number, client in enumerate(clients):
            client.write({"id": str(number), "text": WORDS})
            client.close()
        wait_until(lambda: sign.status()["playlist"]["messages"] == 8, "all eight")

    def test_the_daemon_stops_cleanly_during_a_layout(self):
        sign = self.start()
        for number in range(3):
            self.connect(sign).write({"id": str(number), "text": WORDS * 5})
        wait_until(lambda: sign.status()["showing"] != "greeting", "the first")
        sign.stop()
        self.assertIn("the panel is dark", sign.log())
