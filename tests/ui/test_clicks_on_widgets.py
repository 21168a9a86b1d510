from qgis.PyQt.QtTest import QTest

from transit_designer.tests.ui.driving import LEFT, PLAIN
from transit_designer.ui.widgets.card_list import Card, CardList
from transit_designer.ui.widgets.name_chooser import NameChooser


def test_a_click_below_an_unfolded_card_chooses_the_card_clicked(project):
    cards, clicked = CardList(), []
    cards.show_cards(Card(f"Option {x}", "Cost", "More\n" * (6 - 2 * x)) for x in range(3))
    cards.resize(300, 500)
    cards.show()
    cards.setCurrentRow(0)
    cards.clicked.connect(lambda index: clicked.append(index.row()))
    folded = cards.visualItemRect(cards.item(1))
    QTest.mouseClick(cards.viewport(), LEFT, PLAIN, folded.center())
    assert clicked == [1] and [x.row() for x in cards.selectedIndexes()] == [1]
    assert cards.visualItemRect(cards.item(1)).height() > folded.height()
    cards.close()


def test_the_click_that_opens_a_menu_of_names_ticks_none(project):
    chooser, ticked = NameChooser("Routes", "any"), []
    chooser.show_names(["1", "2"], [])
    chooser.changed.connect(ticked.append)
    menu = chooser.menu()
    menu.show()
    at = menu.actionGeometry(menu.actions()[1]).center()
    QTest.mouseRelease(menu, LEFT, PLAIN, at)
    assert not ticked
    QTest.mouseClick(menu, LEFT, PLAIN, at)
    assert ticked == [("2",)] and menu.isVisible()
    menu.close()
