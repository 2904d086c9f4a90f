"""The papers' site, which buys physical and stage futures: what hedge and invest share in that form."""
