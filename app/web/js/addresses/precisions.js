// How exactly an address is placed, from the best to the worst.

/** `doubt` is for those that someone should look at. */
export const PRECISIONS = {
  given: { title: "Had a position", colour: "#5a6374" },
  pinned: { title: "Placed by you", colour: "#332288" },
  house: { title: "At the house", colour: "#117733" },
  street: { title: "In the street", colour: "#dba43c", doubt: "Its street was found, but not its number." },
  postcode: {
    title: "In the postcode",
    colour: "#cc6677",
    doubt: "Only its postcode was found, so it may be streets away.",
  },
  town: { title: "In the town", colour: "#882255", doubt: "Only its town was found, so it may be far away." },
  none: { title: "Not found", colour: "#ffffff", doubt: "It was not found, and would be on no van." },
};

export const rankOf = (precision) => Object.keys(PRECISIONS).indexOf(precision);

export const isDoubtful = (precision) => "doubt" in PRECISIONS[precision];
