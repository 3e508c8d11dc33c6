"""Sections of the workflow's config, as the jobs get them."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from svskde.svs.genetic import GeneticSettings

Section = Mapping[str, Any]


def genetic_settings(svs: Section) -> GeneticSettings:
    return GeneticSettings(**{field.name: svs[field.name] for field in fields(GeneticSettings)})
