# fiskal's service in a container. The project is a volume, and outlives every container.
#
#   docker build -t fiskal .
#   docker run --rm -v swiss:/project fiskal init .
#   docker run -d --init -v swiss:/project -e PREFECT_API_URL=… fiskal

FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    PATH=/opt/fiskal/bin:$PATH

# The pinned libraries come first, so that a change of the code does not install them again.
COPY requirements/run.txt /src/requirements/run.txt
RUN python -m venv /opt/fiskal \
    && /opt/fiskal/bin/pip install --no-cache-dir --no-deps --requirement /src/requirements/run.txt

COPY . /src
RUN /opt/fiskal/bin/pip install --no-cache-dir --no-deps /src

RUN useradd --create-home --uid 1000 fiskal \
    && install --directory --owner fiskal --group fiskal /project
USER 1000
WORKDIR /project
VOLUME /project

ENTRYPOINT ["fiskal"]
CMD ["serve"]
