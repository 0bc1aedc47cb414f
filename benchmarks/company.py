"""A seeded company, made through the product's own operations."""

import random
from datetime import date, timedelta

from apps.accounts.models import User
from apps.company.folders import grant_in_folder
from apps.company.groups import add_group, add_to_group
from apps.exchange.project_file.reading import read_project
from apps.exchange.storing import import_project
from apps.projects.editing import editing
from apps.projects.models import Folder
from apps.projects.review_dates import set_interval
from apps.projects.sharing import move_to_folder
from apps.projects.team import add_member
from apps.records.releases import make_release
from apps.scoring import runs
from benchmarks import generated

FOLDERS, CUSTOMERS, TEAM = 10, 30, 5


def _project(leader, team, number, rows, chance):
    """Chosen actions have owners, and one in four is overdue. One project in ten is released."""
    content = generated.project(rows, seed=number)
    content |= {"name": f"{generated.phrase(chance, 2)} {number}"}
    content |= {"customer": f"Customer {number % CUSTOMERS}"}
    project = import_project(leader, read_project(content), "a generated file")
    with editing(leader, project.pk) as edit:
        seats = [add_member(edit, {"username": user.username}) for user in team]
        move_to_folder(edit, f"Plant {number % FOLDERS}")
        set_interval(edit, 12)
        for action in project.actions.filter(chosen=True):
            due = date.today() + timedelta(chance.randrange(-90, 270))
            edit.update(action, {"owner": chance.choice(seats), "due_date": due})
    if number % 10 == 0:
        make_release(leader, project.pk, "", [seats[0].pk])
    runs.run(project.pk)


def found(projects, rows, users):
    """Returns those whose pages are timed."""
    chance, leader = random.Random(1), User.objects.get(username="ana")
    auditor, *staff = (User.objects.create(username=f"user{n}") for n in range(users - 1))
    for number in range(projects):
        _project(leader, chance.sample(staff, TEAM), number, rows, chance)
    leader.is_admin = True
    auditors = add_group(leader, "Auditors")
    add_to_group(leader, auditors, auditor.username)
    for folder in Folder.objects.all():
        grant_in_folder(leader, folder, {"group": auditors.pk})
    return {"member": staff[0], "auditor": auditor, "leader": leader}
