"""The values that the counts propose, and accepting them."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from allocation import models
from allocation.counts.advice import COUNT_AGAIN, check_sentences, is_too_hopeful
from allocation.counts.days import screen
from allocation.forms.counted_days import FirstDayForm
from allocation.planning.plan import PlanningError
from allocation.reports.counts import at_a_glance
from allocation.services.counts import days, learning
from allocation.views.common import user_of
from allocation.views.counts import address_of_missing_permits
from allocation.views.roles import for_editors
from allocation.views.saving import saved


@for_editors
def learn(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    context = {"campus": campus, "section": "counts"}
    try:
        proposal = learning.propose(campus)
    except PlanningError as error:
        material = learning.load_material(campus)
        if material.series:
            context["permits_address"] = address_of_missing_permits(campus, material, screen(*material))
        return render(request, "counts/learn_nothing.html", context | {"causes": error.causes})
    learnt, first_day = proposal.learnt, None
    if learnt.last_day and (not learnt.rush or learnt.rush.why_not):
        first_day = FirstDayForm(
            request.POST if "first" in request.POST else None, last_counted=learnt.last_day
        )
        last, actor = days.load_choices(campus).last, user_of(request)
        if saved(
            first_day, lambda: days.set_term(campus=campus, last=last, actor=actor, **first_day.cleaned_data)
        ):
            return redirect("counts_learn", campus.pk)
    if request.method == "POST" and "first" not in request.POST:
        try:
            shown = request.POST.get("shown", "")
            learning.accept(campus=campus, proposal=proposal, shown=shown, actor=user_of(request))
        except ValidationError as error:
            # After a double click the values are in force, which is all that the user wanted.
            if learning.changes_anything(proposal):
                messages.warning(request, " ".join(error.messages))
                return redirect("counts_learn", campus.pk)
        messages.success(
            request, "The learnt values are now your inputs. Run the allocation to plan with them."
        )
        return redirect("campus", campus.pk)
    context |= {
        "proposal": proposal,
        "learnt": learnt,
        "first_day": first_day,
        "count_again": COUNT_AGAIN,
        "is_new": learning.changes_anything(proposal),
        "shown": learning.fingerprint(proposal.before, proposal.after),
        "warnings": at_a_glance.warnings_of(learnt),
        "verdict": at_a_glance.verdict(learnt.check),
        "busy_days": at_a_glance.busy_days(learnt.check),
        "check": check_sentences(learnt.check),
        "is_too_hopeful": is_too_hopeful(learnt.check),
    }
    return render(request, "counts/learn.html", context)
