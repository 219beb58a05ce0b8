"""Simulated visits in folders as Nexus lays them out, and the page's requests without a server or other processes."""

import html
import re
import time
from dataclasses import replace

from gaitmark.review import requests
from gaitmark.review.actions import Review
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.shared import runner
from helpers import read_csv, record, walk
from review_helpers import VisitPage


def a_walk(seed, subject="", speed_m_s=1.2):
    return replace(walk(seed=seed, steps=8, speed_m_s=speed_m_s).trial, subject=subject, events=())


def capture(patient, seeds, speed_m_s=1.2, *, name="New Session", date="", subject=None):
    """A session in a patient's folder. Nexus numbers the trials of every session alike."""
    subject = patient.name if subject is None else subject
    walks = {f"Walk{n:02}.c3d": a_walk(seed, subject, speed_m_s) for n, seed in enumerate(seeds, start=1)}
    session = record(patient / name, walks)
    (patient / f"{patient.name}.Patient.enf").write_text("[Node Information]\nTYPE=PATIENT\n")
    made = f"CREATIONDATEANDTIME={date.replace('-', ',')},10,0,0\n" * bool(date)
    (session / "Session.Session.enf").write_text(f"[Node Information]\nTYPE=SESSION\n[SESSION_INFO]\n{made}")
    return session


def everything_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def words(page):
    text = re.sub(r"<style.*?</style>", "", page.decode(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", text)).split())


def speeds_in(folder, visit=None):
    """The left and the right mean speed of straight walking, as the record prints them."""
    rows = (row for row in read_csv(folder / "summary.csv") if row["context"] == "straight")
    return [f"{float(row['speed_m_s_mean']):.2f}" for row in rows if visit in (None, row["visit"])]


def change_in_speed(record_words):
    """The earlier mean and the change of the left side, if the record compares."""
    found = re.search(r"Earlier mean, and change.*?Speed m/s (\S+) (\S+)", record_words)
    return found and found.groups()


class Desk(VisitPage):
    """A page whose results follow each step at once."""

    def __init__(self, folder=None):
        self.review = Review(folder, lambda: None)
        self.review._background.follow = lambda folder: None
        self.file = self.review.run and next(iter(self.review.run.log.trials))[0]

    @classmethod
    def pressed(cls, session, site=None, file=None):
        """As after the button *review visit*."""
        desk = cls()
        desk.review.start_visit_of(session / file if file else min(session.glob("*.c3d")), site)
        desk.finish_run()
        desk.file = desk.overview["first_file"]
        return desk

    @classmethod
    def started(cls, recordings, **options):
        """As after Run on the start page."""
        desk = cls()
        desk.review.start(requests.Start(recordings=str(recordings), **options))
        desk.finish_run()
        desk.file = desk.overview["trials"][0]["file"]
        return desk

    def finish_run(self):
        while self.review.progress(None)["running"]:
            time.sleep(0.005)
        assert self.review.progress(None)["error"] == ""

    def on(self, file):
        self.file = file
        return self

    @property
    def folder(self):
        return self.review.run.folder

    @property
    def overview(self):
        return self.review.overview(requests.Asked())

    def update(self):
        self.review.update(requests.Asked())
        self.finish_run()

    def step(self, do, trials=(), **values):
        super().step(do, trials, **values)
        update_run(self.folder, runner.Runner(), unasked=True)
        return self.visit

    def answer_all(self):
        while questions := self.visit["questions"]:
            self.step("answer", question=questions[0]["id"], answer=questions[0]["answers"][0])

    def page(self, link):
        return self.review.report_page(link.partition("#")[0])

    @property
    def record(self):
        """The words of the record that the page links to."""
        return words(self.page(self.visit["record"]))
