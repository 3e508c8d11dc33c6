from svskde.audit.readings import Reading
from svskde.audit.results import Results
from svskde.audit.writing.changes import changes_page
from svskde.files.atomic import write_text
from svskde.replication.exhibits import caption_texts
from svskde.running.job import begin

inputs, outputs, params, _ = begin(globals())
new, default = (Results(files, Reading()) for files in (inputs.new, inputs.default))
write_text(outputs[0], changes_page(new, default, params.changed, caption_texts(inputs.captions)))
