"""What columns and total rows are called, in English, Russian, German, French and Spanish."""

from reldsl.formats.parts.folding import tokens, words

Phrase = tuple[str, ...]


def _phrases(text: str) -> list[Phrase]:
    return [tokens(phrase) for phrase in text.split(",")]


# Where two columns could be the name or the zone, the earlier phrase wins.
HEADERS = {
    "name": _phrases(
        "name, part name, component name, item name, element name, device name, equipment name, наименование, название,"
        "наименование элемента, наименование оборудования, наименование компонента, наименование изделия, имя,"
        "bezeichnung, benennung, nom, désignation, nombre, denominación, part, parts, component, components, element,"
        "device, equipment, элемент, элементы, компонент, изделие, оборудование, устройство, деталь, bauteil,"
        "komponente, bauelement, teil, gerät, composant, pièce, équipement, componente, elemento, pieza, equipo,"
        "description, part description, item description, описание, beschreibung, libellé, descripción, item, artikel,"
        "article, part type, component type, тип элемента, type, тип, typ, tipo, part number, part no, pn, p/n, mpn,"
        "designator, reference, ref des, refdes, ref, обозначение, позиционное обозначение, referencia, model, id"
    ),
    "quantity": _phrases(
        "quantity, quantities, qty, qnty, quant, count, pcs, pieces, "
        "number of, no of, # of, num of, количество, кол-во,"
        "колич, кол, к-во, число, шт, штук, anzahl, anz, menge, stückzahl, stück, stk, quantité, qté, nombre de, nb,"
        "nbre, cantidad, cant, ctd, unidades, uds"
    ),
    "rate": _phrases(
        "rate, rates, failure rate, failure rates, fail rate, failurerate, hazard rate, fr, λ, lambda, failures,"
        "интенсивность отказов, интенсивность отказа, интенсивность, инт отказов, лямбда, ausfallrate, fehlerrate,"
        "taux de défaillance, taux de défaillances, taux de panne, taux de pannes, taux, tasa de fallo, tasa de fallos,"
        "tasa de falla, tasa de fallas, tasa de averías, tasa"
    ),
    "mtbf": _phrases(
        "mtbf, mttf, mean time between failures, mean time between failure, mean time to failure, mean life,"
        "t0, т0, тср, наработка на отказ, наработка до отказа, средняя "
        "наработка на отказ, средняя наработка до отказа, наработка,"
        "время наработки на отказ, среднее время безотказной работы, mittlere lebensdauer, mittlerer ausfallabstand,"
        "temps moyen entre pannes, temps moyen entre défaillances, tiempo medio entre fallos, tiempo medio entre fallas"
    ),
    "stress": _phrases(
        "stress, stress factor, stress multiplier, acceleration factor, нагрузка, поправочный коэффициент,"
        "коэффициент эксплуатации, коэффициент ускорения, belastung, belastungsfaktor, stressfaktor, contrainte,"
        "facteur de contrainte, facteur de stress, estrés, factor de estrés"
    ),
    "zone": _phrases(
        "zone, zones, zone name, зона, зона охраны, zona, area, bereich, location, участок, помещение, расположение,"
        "место установки, standort, einbauort, ort, emplacement, ubicación, room, subsystem, sub system, подсистема,"
        "teilsystem, sous-système, subsistema, assembly, узел, baugruppe, section, group, группа, gruppe, groupe, grupo"
    ),
    "repair": _phrases(
        "repair, repair time, mttr, time to repair, mean time to repair, restore time, restoration time,"
        "время восстановления, время ремонта, восстановление, ремонт, тв, reparaturzeit, reparaturdauer, reparatur,"
        "instandsetzungszeit, temps de réparation, durée de réparation, réparation, tiempo de reparación, reparación"
    ),
}
# These are a quantity only if no column says so more plainly.
MAYBE_QUANTITY = _phrases("n, ni, number, num, amount, units, nombre, número")
UNIT_HEADERS = _phrases(
    "unit, units, uom, rate unit, rate units, failure rate unit, mtbf unit, unit of measure, ед, ед изм, единица,"
    "единицы, единица измерения, единицы измерения, размерность, einheit, unité, unidad"
)
# Columns of whole numbers that count nothing.
IDENTIFIERS = words(
    "# no nr id pos position item line row index ref pn part code serial year rev revision page price cost temp "
    "temperature п поз позиция номер код артикул год цена стоимость температура lfd jahr preis prix precio código"
)

LEAST = words(
    "min minimum minimal low lower lowest lo мин минимум минимальная нижняя untere minimale mini mínima mínimo"
)
MOST = words(
    "max maximum maximal high upper highest hi макс максимум максимальная верхняя obere maximale maxi máxima máximo"
)
# The best case is the least rate, and the greatest MTBF.
BEST, WORST = words("best optimistic"), words("worst pessimistic")
SUMMED = words(
    "total sum σ extended ext line combined overall subtotal суммарная общая итого всего сумма gesamt gesamte summe "
    "totale cumulé system qty quantity n ni"
)
NEUTRAL = words(
    "unit each ea part item piece component element device single one value predicted nominal nom typical typ mean avg "
    "average case likely most base basic bound limit the i p b o 0 "
    "одного элемента элементов единицы изделия ед шт средняя "
    "среднее ср ном номинальная базовая значение граница stück bauteil mittlere wert unitaire moyen moyenne unitaria "
    "media medio parts items units components elements devices pcs installed used required"
)
# With one of these a header is about something else: `repair rate`, `failure rate source`, `spare quantity`.
OTHER_SUBJECT = words(
    "source reference note notes comment method model basis share contribution cost price repair restoration spare "
    "spares stock order data baud flow tax discount exchange источник примечание доля вклад стоимость цена "
    "восстановления ремонта зип quelle anteil kosten coût réparation fuente coste reparación"
)

# The first kind never starts a part's name; the second may, as in `Total station` and `Sum amplifier`.
SURE_TOTALS = words(
    "subtotal subtotals totals итого итог итоги всего подытог zwischensumme gesamtsumme gesamtergebnis insgesamt "
    "teilsumme totaux totales"
)
TOTALS = SURE_TOTALS | words(
    "total sum σ overall сумма суммарная суммарно summe gesamt ergebnis somme suma totale razem"
)
CLOSING_TOTALS = words("total gesamt summe ergebnis")
AROUND_TOTALS = words(
    "grand sub all the system parts items list general général sous partiel parcial общий общая промежуточный zone"
)
AFTER_TOTALS = words("for of in per по für pour de des du del por")
SUMMARIES = _phrases("average, mean, system, system mtbf, system mttf, system failure rate, среднее, mittelwert")
REMARKS = words("note notes source sources remark remarks примечание примечания источник hinweis anmerkung quelle nota")

# By these a code page is known: they do not come about by chance.
TELLING = TOTALS | {word for phrases in HEADERS.values() for phrase in phrases for word in phrase if len(word) > 2}
