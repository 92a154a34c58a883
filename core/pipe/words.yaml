# What the words of a product field stand for. Case, accents, hyphens and underscores do not matter.
version: 1
method: products

# A product's own name always stands for it. Of a list such as "gas;oil", the product that comes first here counts.
# They are in the order of their expected deaths on a pipe of 300 mm at 70 bar. A mixture stands under the product
# that it most resembles, which is this project's choice.
products:
  ammonia: [nh3, aa, anhydrous ammonia, ammoniak, ammoniac, amoniaco, ammoniaca, amonia, аммиак, 氨, 液氨]
  ethane: [c2, c2h6, ethylene, ethene, c2h4, ethan, etano, ethylen, etileno, etheen, этан, этилен, 乙烷, 乙烯]
  propane: [c3, c3h8, lpg, lp gas, liquefied petroleum gas, ngl, ngls, natural gas liquids, natural gas liquid,
    y-grade, ygrade, raw mix, hvl, ohv, highly volatile liquid, highly volatile liquids, propylene, propene, propan,
    propano, propaan, propylen, gpl, glp, flüssiggas, пропан, суг, шфлу, 丙烷, 液化石油气]
  butane: [c4, c4h10, isobutane, iso-butane, i-butane, n-butane, normal butane, butylene, butene, butadiene, butan,
    butano, butaan, бутан, 丁烷]
  sour gas: [sour, sour natural gas, h2s gas, sauergas, gaz acide, gas amargo]
  carbon dioxide: [co2, kohlendioxid, kohlenstoffdioxid, dioxyde de carbone, dióxido de carbono, anidride carbonica,
    kooldioxide, углекислый газ, 二氧化碳]
  hydrogen: [h2, hg, hydrogen gas, wasserstoff, hydrogène, hidrógeno, hidrogênio, idrogeno, waterstof, водород, 氢, 氢气]
  natural gas: [gas, ng, nat gas, natgas, methane, ch4, cng, sweet gas, dry gas, sales gas, fuel gas, biomethane,
    erdgas, gaz, gaz naturel, gas natural, gas naturale, metano, aardgas, gaz ziemny, doğalgaz, doğal gaz, naturgas,
    naturgass, газ, природный газ, 天然气, 天然ガス]
  crude oil: [oil, crude, crd, petroleum, dilbit, bitumen, syncrude, öl, erdöl, rohöl, pétrole, pétrole brut, petróleo,
    crudo, petrolio, greggio, olie, aardolie, ropa naftowa, нефть, 原油, 石油]
  diesel: [diesel fuel, gasoil, heating oil, fuel oil, distillate, gazole, gasóleo, gasolio, heizöl, дизель, 柴油]
  jet fuel: [jet, jet a, jet a-1, jet a1, jp-8, aviation fuel, kerosene, kerosine, kerosin, queroseno, керосин, 航空煤油]
  petrol: [gasoline, fuel, fuels, motor fuel, mogas, refined, refined product, refined products, prd, oil products,
    petroleum products, naphtha, condensate, benzin, benzine, benzina, essence, gasolina, carburant, kraftstoff,
    бензин, нефтепродукты, 汽油, 成品油]

# Neither flammable nor toxic. Such lines are left out, and listed.
left_out: [water, drinking water, potable water, raw water, fresh water, hot water, cooling water, rainwater, rain water,
  stormwater, storm water, wastewater, waste water, seawater, sea water, salt water, saltwater, brine, sewage, sewer,
  drain, drainage, irrigation, slurry, steam, heat, district heating, wasser, trinkwasser, abwasser, fernwärme, eau,
  eaux usées, agua, acqua, woda, вода, 水]
