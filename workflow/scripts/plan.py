import json

from svskde.files.atomic import write_text
from svskde.research.running.job import begin

_, outputs, params, _ = begin(globals())
plan = {"config": json.loads(params.config), "recipes": params.recipes}
write_text(outputs[0], json.dumps(plan, indent=1))
