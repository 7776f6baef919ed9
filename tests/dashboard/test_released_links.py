"""Links that releases 1.1.0 and 1.2.0 made give the runs that they gave there."""

import hashlib

import numpy as np
import pytest

DIGESTS = {
    "lesson=introduction&seed=7&step=45": "764e4ccbc01d",
    "lesson=mates&seed=7&step=60": "187112bfd2d1",
    "lesson=mates&seed=7&at0=rewiring:none&step=30": "d13d20422856",
    "lesson=mates&seed=8&reads=5&at10=damping:0.8&step=30": "b062474b0c29",
    "lesson=stuck&seed=7&step=270": "ad6a197f800f",
    "lesson=hubs&seed=7&step=60": "d804d4028738",
    "lesson=quality&seed=7&step=60": "0625eb78712c",
    "lesson=spam&seed=7&step=270": "e2c3cad23bbe",
    "lesson=spam&seed=500663&at0=similarity_weight:0&step=60": "306fcb74aa9d",
    "lesson=bubble&seed=7&at200=serendipity:1&step=210": "e2641a0b59d0",
    "preset=classroom&seed=7&step=30": "3ff3ea9f487f",
    # 1.2.0
    "lesson=swap&seed=7&step=20": "a705858b1758",
    "lesson=mates&seed=7&submission=0.3&step=60": "ed08f668dd47",
    "preset=classroom&seed=7&recommender=trending&step=30": "e0fc9309bc5f",
    "preset=classroom&seed=7&recommender=fresh&rewiring=co_readers&similarity=cosine"
    "&at10=crowd:3&step=30": "9007c60e4970",
}


@pytest.mark.parametrize("address", DIGESTS)
def test_a_released_link_gives_the_same_ratings_and_links(session, address):
    list(session.open(address))
    ratings = session.model.ratings_frame()[["step", "user", "news", "approved"]].to_numpy("<i8")
    links = np.array(sorted(session.model.network.edges), "<i8")
    assert hashlib.sha256(ratings.tobytes() + links.tobytes()).hexdigest()[:12] == DIGESTS[address]
    assert session.address == address
