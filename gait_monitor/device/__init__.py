"""The wearable's wire protocol and serial link."""
