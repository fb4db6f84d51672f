"""Make survey.csv, a synthetic travel survey. No real person gave any of its answers.

Run ``python examples/make_survey.py``. Three kinds of traveller answer in their own way, with some noise
and a few skipped questions. The last five respondents give answers that fit none of the three.
"""

import csv
import random
from pathlib import Path

# Name, size, and the range of ages.
KINDS = [("driver", 170, (30, 68)), ("transit rider", 130, (18, 75)), ("cyclist", 95, (18, 50))]
N_OUTLIERS = 5
NOISE = 0.22
SKIPPED = 0.015

# The usual answer of each kind, then answers that are usual for nobody.
QUESTIONS = {
    "How do you get to work?": (["Car", "Bus or train", "Bicycle"], ["On foot", "Taxi"]),
    "How many cars are in your household?": (["Two", "None", "One"], ["Three or more"]),
    "Do you have a transit pass?": (["No", "Yes", "No"], ["I used to"]),
    "Where do you live?": (["Suburb", "City centre", "Inner district"], ["Countryside"]),
    "How long is your commute?": (["30 to 60 min", "30 to 60 min", "Under 30 min"], ["Over an hour"]),
    "What matters most on a trip?": (["Comfort", "Cost", "Health"], ["Scenery", "Privacy"]),
    "What annoys you most?": (["Traffic jams", "Delays", "Unsafe roads"], ["Noise", "Nothing"]),
    "What should the city build?": (["Car parks", "Tram lines", "Cycle lanes"], ["Footpaths"]),
    "Should the centre be car-free?": (["Disagree", "Agree", "Agree"], ["No opinion"]),
    "How do you buy groceries?": (["Weekly shop", "Corner shop", "Corner shop"], ["Delivery"]),
    "How do you go on holiday?": (["Car", "Train", "Train"], ["Plane", "Coach"]),
    "Does rain change your plans?": (["Never", "Never", "Sometimes"], ["Always"]),
    "Which travel app do you use most?": (["Navigation", "Timetable", "Weather"], ["Ride hailing"]),
    "What do you spend on travel each month?": (["A lot", "A fair amount", "Little"], ["Not sure"]),
}


def respondent(kind: int | None, ages: tuple[int, int], rng: random.Random) -> list[object]:
    """An age and one answer per question. An outlier, of no kind, mostly gives the unusual answers."""
    row: list[object] = [rng.randint(*ages)]
    for usual, unusual in QUESTIONS.values():
        if rng.random() < SKIPPED:
            row.append("")
        elif rng.random() < NOISE:
            row.append(rng.choice(usual + unusual))
        else:
            row.append(rng.choice(unusual) if kind is None else usual[kind])
    return row


def main() -> None:
    rng = random.Random(0)
    rows = [respondent(kind, ages, rng) for kind, (_, size, ages) in enumerate(KINDS) for _ in range(size)]
    rng.shuffle(rows)
    rows += [respondent(None, (18, 75), rng) for _ in range(N_OUTLIERS)]
    with Path(__file__).with_name("survey.csv").open("w", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["id", "age", *QUESTIONS])
        writer.writerows([f"synthetic-{number:03}", *row] for number, row in enumerate(rows, 1))


if __name__ == "__main__":
    main()
