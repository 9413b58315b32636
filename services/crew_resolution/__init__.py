"""Crew resolution: crews each aircraft plan, and sends back what would make the next one easier to crew."""

from crew_resolution.handler import CrewResolution
from crew_resolution.holding import warm_up
from tailswap.messages.topics import SERVICES
from tailswap.streaming.service import Service

SERVICE = Service(SERVICES["crew_resolution"], CrewResolution, warm_up)
