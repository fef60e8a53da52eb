from poissonbook_site.notebooks.files import code_cells as code_cells
from poissonbook_site.notebooks.files import read as read
from poissonbook_site.notebooks.running import execute as execute
from poissonbook_site.notebooks.running import side_by_side as side_by_side
