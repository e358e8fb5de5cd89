#include <string.h>

#include "zones/layouts.h"

double wd_read_trips(wd_faults *faults, const wd_numbers *trips, int row, double if_empty) {
    double value = 0;
    wd_cell_form form = wd_number_at(trips, row, &value);
    if (form == WD_CELL_DASH || (form == WD_CELL_NUMBER && value >= 0))
        return value;
    return wd_read_number(faults, trips, row, WD_NOT_NEGATIVE, if_empty);
}

bool wd_is_total(const char *label) {
    static const char *const words =
        "total totals sum sums all grandtotal rowtotal rowtotals columntotal columntotals coltotal "
        "rowsum colsum columnsum totalresult summe gesamt gesamtergebnis insgesamt totalt totalsum "
        "summa ialt totaal totale totales somme suma soma totalgeneral totalgeral totalgénéral "
        "razem yhteensä Σ ∑";
    return wd_among_words(words, wd_name_key(label, strcspn(label, ":")).text);
}

void wd_check_total(wd_faults *faults, wd_faults *doubts, const wd_numbers *stated, int row,
                    double sum, int cell_count) {
    if (isnan(sum))
        return;
    double difference = fabs(wd_read_trips(faults, stated, row, sum) - sum);
    if (difference > 0.5 * (cell_count + 1) + 1e-6 * sum)
        wd_fault(faults, stated->column, row, "a total that is not the sum of its cells",
                 "Check that no trips are missing; then correct or delete the total.");
    else if (difference > 0.01 + 1e-6 * sum)
        wd_fault(doubts, stated->column, row, "a total a little off the sum of its cells",
                 "Rounding may explain it. The cells are used.");
}
