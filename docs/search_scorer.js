// Sphinx's own weights, with the guide first among pages that match equally well, and then the reference.
var Scorer = {
  score: ([page, , , , score]) => score + (page.startsWith("guide/") ? 2 : page.startsWith("reference/") ? 1 : 0),
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
