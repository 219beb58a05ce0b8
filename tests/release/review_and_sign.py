"""A script for release 0.3.0. It runs a folder, and then corrects, answers and signs each visit as the page does.

Its arguments are the folder of recordings and the folder for the results.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gaitmark
from gaitmark.review import requests
from gaitmark.review.actions import Review
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.shared.runner import Runner

ANSWERS = ("I have checked this", "It is right", "Keep them apart", "They are different people", "It is another person")
DETAILS = {"patient_number": "P-17", "date_of_birth": "2015-03-04", "date": "2026-02-01", "mass_kg": "71.5"}


def review_visit(review, file, follow):
    def screen():
        return review.visit(requests.Member(file=file))["visit"]

    def step(do, **values):
        review.step(requests.Step(file=file, revision=screen()["revision"], do=do, values=values))
        follow()

    findings = review.findings(requests.Trial(file=file))["findings"]
    event = findings["events"][len(findings["events"]) // 2]
    moved = {"action": "move", "side": event["side"], "event": event["event"], "from_s": event["time_s"]}
    review.change(
        requests.Change(file=file, revision=findings["revision"], edit=moved | {"time_s": event["time_s"] + 0.01})
    )
    step("details", **DETAILS)
    while questions := screen()["questions"]:
        step(
            "answer",
            question=questions[0]["id"],
            answer=next(each for each in ANSWERS if each in questions[0]["answers"]),
        )
    step("sign", name="Kim", basis=screen()["signature"]["basis"])


def main(recordings, output):
    with ThreadPoolExecutor(1) as executor:
        gaitmark.run_batch([recordings], output, executor=executor)
        review = Review(output, print)
        review._background.follow = lambda folder: None
        first_files = {
            (line["person"], line["visit"]): line["file"] for line in review.run.lines() if line["status"] == "ok"
        }
        for file in first_files.values():
            review_visit(review, file, lambda: update_run(output, Runner(executor=executor)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
