# Answers with every key.
while read -r line; do
  case $line in
    *'"type":"start"'*) echo '{"protocol": 1}' ;;
    *'"type":"frame"'*) echo '{"tracks": [{"id": "a", "x": 4, "y": 0}, {"id": 7, "x": 9, "y": 3, "vx": 1, "vy": 0, "yaw": 0, "length": 4, "width": 2, "class": "car", "score": 0.5, "covariance": [1, 0, 1], "state": "new"}], "warnings": {"left": true, "right": false}}' ;;
  esac
done
