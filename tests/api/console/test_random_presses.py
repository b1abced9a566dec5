"""Two screens press at random while Maydays come and go."""

import os
import random

import pytest

from tests.api.console.hands import SMALL_DESK, SMALL_PHONE, Hand
from tests.api.console.support import press

SEED = int(os.environ.get("PRESS_SEED", "1"))
ROUNDS = int(os.environ.get("PRESS_ROUNDS", "15"))
REACTIONS_S = (0, 0.3, 0.7, 1.5, 1.9)
"""From a change of the screen to a press that was aimed before it."""
MEANS = {
    "I have answered": "mayday.acknowledged",
    "Command has it": "mayday.acknowledged",
    "Seen": "alert.seen",
    "End Mayday": "mayday.cleared",
    "False alarm": "mayday.cleared",
    "Undo the answer": "mayday.reopened",
}
IN_SIGHT = """(labels) => [...document.querySelectorAll("article.mayday button")].flatMap((button) => {
    const { x, y, width, height } = button.getBoundingClientRect();
    const [label, spot] = [button.textContent.trim(), [x + width / 2, y + height / 2]];
    const isThere = labels.includes(label) && button.contains(document.elementFromPoint(...spot));
    return isThere ? [{ label, spot, mayday: Number(button.closest("article").id.split("-")[1]) }] : [];
})"""


def stir(site, chance):
    """A Mayday comes, is answered or goes, by a hand that is on neither screen."""
    still_open = site.get("maydays", open=True)["maydays"]
    if len(still_open) < chance.randint(2, 4):
        site.post("maydays", channel=chance.choice(["fire", "tac"]))
    else:
        mayday = chance.choice(still_open)
        site.client.post(f"/api/v1/maydays/{mayday['id']}/{chance.choice(['acknowledge', 'clear', 'clear'])}")


@pytest.mark.usefixtures("no_late_banner")
def test_no_mayday_is_changed_by_a_press_that_was_meant_for_another(screens, site):
    chance, taken, lost = random.Random(SEED), 0, 0
    hands = [Hand(screens.desk(site, size=SMALL_DESK), site), Hand(screens.phone(site, size=SMALL_PHONE), site)]
    for _ in range(ROUNDS):
        aims = []
        for hand in hands:
            if hand.page.get_by_role("dialog").count():
                press(hand.page.get_by_role("dialog"), "Close")
            hand.waits(3)
            if buttons := hand.page.evaluate(IN_SIGHT, list(MEANS)):
                aims.append((hand, chance.choice(buttons)))
        stir(site, chance)
        chance.shuffle(aims)
        for hand, aim in aims:
            before, reaction_s = site.get("health")["last_event"], chance.choice(REACTIONS_S)
            hand.waits(reaction_s)
            hand.presses(aim["spot"], times=chance.choice((1, 1, 2)))
            if chance.random() < 0.4:  # and again, as if it had not taken
                hand.waits(chance.uniform(0, max(REACTIONS_S) - reaction_s))
                hand.presses(aim["spot"])
            events = [it for it in site.get("events", after=before)["events"] if it["type"] != "mayday.unacknowledged"]
            done = {(it["type"], it["mayday"]) for it in events if it.get("by") and "mayday" in it}
            assert done <= {(MEANS[aim["label"]], aim["mayday"])}, aim
            taken, lost = taken + bool(done), lost + (not done)
    assert taken >= ROUNDS / 3 and lost >= ROUNDS / 10, "the presses show nothing unless some take and some do not"
