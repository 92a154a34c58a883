"""Parallel lines of several products, and the same lines alone."""

import harness as h

SIZE = {"DIAMETER": 300, "PRESSURE": 70}
PEOPLE = (-20_000, -20_000, 20_000, 20_000)


def network(words, apart=150, length=300, **columns):
    lines = [[(apart * i, 0), (apart * i, length)] for i in range(len(words))]
    return h.layer(lines, product=list(words), **columns)


def mixed(algorithm, words, *outputs, **more):
    given = {"INPUT": network(words), "PRODUCT_FIELD": "product", **SIZE, **more}
    return h.run(algorithm, *outputs, **given)


def alone(algorithm, place, product, *outputs, **more):
    return h.run(algorithm, *outputs, INPUT=h.north(300, x=150 * place), PRODUCT=product, **SIZE, **more)


def by_word(layer):
    return {row["product"]: row for row in h.rows(layer)}
