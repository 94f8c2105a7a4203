import matplotlib.pyplot as plt
import pytest

from elspkit import plots
from elspkit.plots import machines
from elspkit.variants.backorders import backorder_cycle
from elspkit.variants.parallel_machines import allocate


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_each_item_is_drawn_in_its_machines_lane(two_items):
    plan = allocate(two_items, machines=2)
    lanes = {text.get_text(): text.get_position()[1] for text in machines(plan).texts}
    assert lanes == plan.details["machine"]


def test_the_core_plots_take_a_timeline(two_items):
    plan = backorder_cycle(two_items, backorder_cost=1)
    assert f"{plan.cost:,.5g} per day" in plots.gantt(plan.schedule).get_title("left")
    # The first lane runs from -0.4 down to 0.4, and the backlog takes its share at the bottom.
    stock, backlog = plan.schedule.stock("a"), plots.stock(plan.schedule).collections[1]
    depths = [depth for path in backlog.get_paths() for depth in path.vertices[:, 1]]
    share = -stock.min() / (stock.max() - stock.min())
    assert (min(depths), max(depths)) == pytest.approx((0.4 - 0.8 * share, 0.4))
