"""Remove the ten largest hubs in mid-run, add newcomers, edit a link, save, load and go on."""

from tastemates import NewsModel

model = NewsModel(preset="classroom", seed=1)
model.run(200)

for hub in model.agents.sort("followers").select(at_most=10):
    hub.remove()
newcomers = [model.add_user(activity=0.5) for _ in range(10)]
model.network.add_edge(newcomers[0].number, newcomers[1].number)
model.save("come-and-go.zip")

loaded = NewsModel.load("come-and-go.zip")
model.run(100)
loaded.run(100)
print(model.metrics_frame()[["step", "approval_fraction", "feed_fill", "max_followers"]][200::25])
print("Same after loading:", loaded.ratings_frame().equals(model.ratings_frame()))
