"""255 simulated signs on one broker: how soon all show a group message, and agree after a restart.

Run it with `meson test -C build --benchmark mqtt -v`. It fails when a goal is missed.
"""
import contextlib
import pathlib
import sys
import tempfile
import time
from typing import Any

from broker import MOSQUITTO, Broker, Peer
from support import Sign, picture_of, render

SIGNS = 255
ROUNDS = 5
GOAL_S = 2.0
OUTAGE_S = 3
GROUP = "hub75d/group/hall/in"
SKIPPED = 77


def await_online(broker: Broker) -> None:
    """Returns once every sign has said that it is online."""
    with Peer(broker.port) as peer:
        peer.subscribe("hub75d/sign/+/availability")
        online: set[str] = set()
        while len(online) < SIGNS:
            message = peer.next()
            if message.payload == b"online":
                online.add(message.topic)


def gather(peer: Peer) -> list[dict[str, Any]]:
    replies: dict[str, dict[str, Any]] = {}
    while len(replies) < SIGNS:
        reply = peer.next().json()
        if not reply["ok"]:
            raise AssertionError(reply)
        replies[reply["sign"]] = reply
    return list(replies.values())


def check_panels(peer: Peer, text: str) -> float:
    """Returns when the last snapshot, which waits for its panel, had arrived."""
    peer.publish(GROUP, {"cmd": "snapshot"}, respond=("hub75d/reply/bench", b"1"))
    replies = gather(peer)
    arrived = time.monotonic()
    expected = render(text)
    wrong = [reply["sign"] for reply in replies if picture_of(reply) != expected]
    if wrong:
        raise AssertionError(f"{wrong} do not show {text}")
    return arrived


def time_group_message(peer: Peer, text: str) -> tuple[float, float]:
    began = time.monotonic()
    peer.publish(GROUP, text, retain=True, respond=("hub75d/reply/bench", b"1"))
    gather(peer)
    stored = time.monotonic()
    return stored - began, check_panels(peer, text) - began


def time_restart(broker: Broker, text: str) -> float:
    """The broker loses its memory, and gets a new message before the signs are back."""
    broker.stop(forget=True)
    time.sleep(OUTAGE_S)
    broker.start()
    began = time.monotonic()
    broker.publish(GROUP, text, retain=True)
    await_online(broker)
    with Peer(broker.port) as peer:
        peer.subscribe("hub75d/reply/bench")
        return check_panels(peer, text) - began


def main() -> int:
    if not MOSQUITTO:
        print("needs mosquitto")
        return SKIPPED
    with contextlib.ExitStack() as stack:
        folder = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hub75d-")))
        broker = Broker(folder).start()
        stack.callback(broker.stop)
        for number in range(SIGNS):
            (folder / str(number)).mkdir()
            sign = Sign(folder / str(number), {"name": f"sign{number}", "groups": ["hall"],
                                               "mqtt": {"broker": broker.url}})
            stack.callback(sign.stop)
            sign.start()
        await_online(broker)

        times = []
        with Peer(broker.port) as peer:
            peer.subscribe("hub75d/reply/bench")
            for number in range(ROUNDS):
                time.sleep(2)
                times.append(time_group_message(peer, f"Gate {number}"))
                print(f"{SIGNS} signs: all stored after {times[-1][0]:.2f} s, "
                      f"all seen to show it after {times[-1][1]:.2f} s", flush=True)
        print(f"all show a newer message {time_restart(broker, 'Back'):.1f} s after the end of "
              f"a {OUTAGE_S} s outage")
    worst_s = max(shown for _, shown in times)
    print(f"worst of {ROUNDS}: {worst_s:.2f} s (goal {GOAL_S} s)")
    return int(worst_s > GOAL_S)


if __name__ == "__main__":
    sys.exit(main())
