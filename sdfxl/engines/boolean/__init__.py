"""Block diagrams and fault trees: logic -> PDAG -> modules -> BDD, and the ZBDD of the cut sets."""
